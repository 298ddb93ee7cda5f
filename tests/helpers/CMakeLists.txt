# Tools for the live tests. They are not under test, so no sanitizer is built into them.
add_compile_options(-fno-sanitize=all -U_FORTIFY_SOURCE)
add_link_options(-fno-sanitize=all)
include_directories(..)

add_executable(tape tape.c)
target_link_libraries(tape PRIVATE PkgConfig::JACK)

add_executable(flood flood.c)

# An ALSA device.
add_library(card MODULE card.c)
target_compile_definitions(card PRIVATE PIC)
target_include_directories(card PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(card PRIVATE PkgConfig::ALSA)
set_target_properties(card PROPERTIES C_VISIBILITY_PRESET default)

foreach(name guard faults)
  add_library(${name} MODULE ${name}.c)
  target_link_libraries(${name} PRIVATE ${CMAKE_DL_LIBS})
endforeach()
