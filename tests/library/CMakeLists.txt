# Built as a user's programs would be: against the public header and the shared library alone.
add_executable(library_example example.c)
set_target_properties(library_example PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
target_link_libraries(library_example PRIVATE libwfs m)

add_executable(test_api test_api.c)
target_compile_definitions(test_api PRIVATE SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_api PRIVATE libwfs PkgConfig::CMOCKA m)
add_test(NAME test_api COMMAND test_api)

# Sees only the header of the first release, which lies beside it.
add_executable(released_program ../released/program.c)
target_link_libraries(released_program PRIVATE $<TARGET_SONAME_FILE:libwfs> m)
set_target_properties(released_program PROPERTIES BUILD_RPATH ${CMAKE_BINARY_DIR})
add_dependencies(released_program libwfs)
