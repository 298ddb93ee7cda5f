pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# Every unit/test_NAME.c is a cmocka program; the other files there are shared helpers.
file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
file(GLOB unit_helpers CONFIGURE_DEPENDS unit/*.c)
list(FILTER unit_helpers EXCLUDE REGEX "/test_[^/]*$")

add_library(unit_helpers STATIC ${unit_helpers})
target_link_libraries(unit_helpers PUBLIC wfs_daemon wfs_tool wfs_service PkgConfig::CMOCKA)

foreach(source ${unit_tests})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE unit_helpers)
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_BINARY_DIR})
endforeach()

target_link_libraries(test_panner PRIVATE PkgConfig::LV2 ${CMAKE_DL_LIBS})
add_dependencies(test_panner panner)

add_subdirectory(helpers)
add_subdirectory(library)

add_executable(check_kernels kernels/check_kernels.c)
target_link_libraries(check_kernels PRIVATE wfs_dsp)
add_test(NAME check_kernels COMMAND check_kernels)

add_executable(soak soak/soak.c soak/probe.c)
target_link_libraries(soak PRIVATE wfs_osc)
