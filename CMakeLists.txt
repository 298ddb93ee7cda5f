cmake_minimum_required(VERSION 3.16)
project(wfsd VERSION 0.1.0 LANGUAGES C DESCRIPTION "Real-time Wave Field Synthesis renderer")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(WFS_WERROR "Treat compiler warnings as errors" OFF)
option(WFS_TESTS "Build the unit tests (needs cmocka)" OFF)
option(WFS_FUZZ "Link the fuzz targets (needs clang; see scripts/fuzz)" OFF)
set(WFS_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Layers.cmake)

# Each layer links only to those above it in this list.
wfs_layer(dsp PkgConfig::FFTW PkgConfig::SAMPLERATE)
wfs_layer(model)
wfs_layer(drive wfs_model)
wfs_layer(engine wfs_dsp wfs_drive Threads::Threads PkgConfig::MYSOFA)
wfs_layer(formats wfs_model PkgConfig::CJSON PkgConfig::SNDFILE PkgConfig::SAMPLERATE
          PkgConfig::XML)
wfs_layer(control wfs_engine wfs_formats PkgConfig::LIBLO)
wfs_layer(analysis wfs_engine PkgConfig::CAIRO)

wfs_program(wfsd daemon wfs_control PkgConfig::JACK PkgConfig::SYSTEMD PkgConfig::MICROHTTPD)
wfs_program(wfs tool wfs_control wfs_analysis)

include(cmake/Kernels.cmake)
include(cmake/Library.cmake)
include(cmake/Web.cmake)
include(cmake/Packaging.cmake)

if(WFS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(WFS_TESTS OR WFS_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
