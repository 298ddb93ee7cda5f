# Every fuzz_NAME.c is a libFuzzer program, with its seeds in seeds/NAME. scripts/fuzz runs them.
file(GLOB fuzzers CONFIGURE_DEPENDS fuzz_*.c)

foreach(source ${fuzzers})
  get_filename_component(name ${source} NAME_WE)
  if(WFS_FUZZ)
    add_executable(${name} ${source})
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    # Compiled all the same, so that warnings and clang-tidy reach it.
    add_library(${name} OBJECT ${source})
  endif()
  target_link_libraries(${name} PRIVATE wfs_osc)
endforeach()
