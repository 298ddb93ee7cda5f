# Each kernel gets its instruction set on its own file only, so the programs start on any CPU.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(src/dsp/kernel_avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(src/dsp/kernel_avx512.c PROPERTIES COMPILE_OPTIONS
                              "-mavx512f;-mavx512dq;-mavx512vl;-mfma;-mprefer-vector-width=512")
endif()

if(NOT WFS_AVX512)
  target_compile_definitions(wfs_base PUBLIC WFS_WITHOUT_AVX512)
endif()

# wfs_widen(LAYER FILE...) builds a layer's files a second time, as src/base/widened.h describes.
# Sanitized builds leave that out, so tests on an AVX-512 machine cover both forms.
function(wfs_widen layer)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND CMAKE_C_COMPILER_ID STREQUAL "GNU"
     AND CMAKE_C_COMPILER_VERSION VERSION_GREATER_EQUAL 12 AND NOT WFS_SANITIZE AND WFS_AVX512)
    add_library(${layer}_wide OBJECT ${ARGN})
    target_include_directories(${layer}_wide PRIVATE src include)
    target_compile_options(${layer}_wide PRIVATE -march=x86-64-v4 -DWFS_WIDE)
    target_sources(${layer} PRIVATE $<TARGET_OBJECTS:${layer}_wide>)
    target_compile_definitions(${layer} PRIVATE WFS_HAS_WIDE)
  endif()
endfunction()
wfs_widen(wfs_dsp src/dsp/farrow_run.c src/dsp/shaper_run.c)
wfs_widen(wfs_drive src/drive/seats.c)

# The waves see only checked, finite numbers. Told so, the compiler vectorises their sums and minima.
set_source_files_properties(src/drive/wave.c PROPERTIES COMPILE_OPTIONS
                            "-ffinite-math-only;-fno-signed-zeros;-fassociative-math")
# So do the ramps, whose limits then take one instruction each. They rely on the order of their sums.
set_source_files_properties(src/engine/beam.c PROPERTIES COMPILE_OPTIONS
                            "-ffinite-math-only;-fno-signed-zeros")
