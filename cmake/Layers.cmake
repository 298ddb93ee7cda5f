# wfs_layer(FOLDER LIBRARY...) builds src/FOLDER as the static library wfs_FOLDER.
function(wfs_layer folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/${folder}/*.c src/${folder}/*.h)
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(wfs_${folder} STATIC ${sources})
  set_target_properties(wfs_${folder} PROPERTIES ARCHIVE_OUTPUT_DIRECTORY lib)
  target_include_directories(wfs_${folder} PUBLIC ${PROJECT_SOURCE_DIR}/src
                                                  ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(wfs_${folder} PUBLIC ${ARGN} m)
endfunction()

# wfs_program(NAME FOLDER LIBRARY...) builds a layer, and its main.c as the program NAME.
function(wfs_program name folder)
  wfs_layer(${folder} ${ARGN})
  add_executable(${name} src/${folder}/main.c)
  target_link_libraries(${name} PRIVATE wfs_${folder})
endfunction()
