# Each kernel gets its instruction set on its own file only, so the programs start on any CPU.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(src/dsp/kernel_avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(src/dsp/kernel_avx512.c PROPERTIES COMPILE_OPTIONS
                              "-mavx512f;-mavx512dq;-mavx512vl;-mfma")
endif()

# The waves see only checked, finite numbers. Told so, the compiler vectorises their sums and minima.
set_source_files_properties(src/drive/wave.c PROPERTIES COMPILE_OPTIONS
                            "-ffinite-math-only;-fno-signed-zeros;-fassociative-math")
# So do the ramps, whose limits then take one instruction each. They rely on the order of their sums.
set_source_files_properties(src/engine/beam.c PROPERTIES COMPILE_OPTIONS
                            "-ffinite-math-only;-fno-signed-zeros")
