set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE WFS_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes
                    -Wvla -Wno-psabi)
# These let loops vectorise. -ffast-math stays off: it would remove the guards against NaN.
add_compile_options(-fno-math-errno -fno-trapping-math -fopenmp-simd)
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  # Messages are cut to their buffers on purpose.
  add_compile_options(-Wno-format-truncation)
endif()

# Debian's hardening flags, in every build, so that what is tested is what is shipped.
add_compile_options(-fstack-protector-strong -Werror=format-security)
add_link_options(LINKER:-z,relro,-z,now)
include(CheckPIESupported)
check_pie_supported()
# The checked functions need optimisation, and hide accesses from the sanitizers.
if(NOT WFS_SANITIZE AND NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
  add_compile_options("SHELL:-U _FORTIFY_SOURCE -D_FORTIFY_SOURCE=2")
endif()

if(WFS_WERROR)
  add_compile_options(-Werror)
endif()
if(WFS_SANITIZE)
  add_compile_options(-fsanitize=${WFS_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${WFS_SANITIZE})
  add_compile_definitions(WFS_SANITIZED)
endif()
