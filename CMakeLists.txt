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
wfs_layer(base)
wfs_layer(dsp wfs_base PkgConfig::FFTW PkgConfig::SAMPLERATE)
wfs_layer(model wfs_base)
wfs_layer(drive wfs_model)
wfs_layer(engine wfs_dsp wfs_drive Threads::Threads)
wfs_layer(cluster wfs_engine)
wfs_layer(binaural wfs_dsp wfs_drive PkgConfig::MYSOFA)
wfs_layer(formats wfs_model PkgConfig::CJSON PkgConfig::SNDFILE PkgConfig::SAMPLERATE
          PkgConfig::XML PkgConfig::MPG123 ${UNISTRING})
wfs_layer(show wfs_engine wfs_formats)
wfs_layer(osc wfs_show PkgConfig::LIBLO)
wfs_layer(analysis wfs_engine PkgConfig::CAIRO PkgConfig::LAPACK PkgConfig::BLAS)
wfs_layer(web wfs_osc PkgConfig::MICROHTTPD)

wfs_program(wfsd daemon wfs_web wfs_cluster wfs_binaural PkgConfig::JACK PkgConfig::SYSTEMD)
wfs_program(wfs tool wfs_osc wfs_analysis wfs_binaural PkgConfig::JACK)
wfs_program(wfsd-service service wfs_formats PkgConfig::ALSA PkgConfig::JACK PkgConfig::SYSTEMD
            Threads::Threads)

include(cmake/Kernels.cmake)
include(cmake/Library.cmake)
include(cmake/Web.cmake)
include(cmake/Plugin.cmake)
include(cmake/Packaging.cmake)

if(WFS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(WFS_TESTS OR WFS_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
