# For `cpack --config`: the package wfsd-lv2, which has only the plug-in, for a DAW's machine.
# cmake/Plugin.cmake configures this file.
include("@PROJECT_BINARY_DIR@/CPackConfig.cmake")
set(CPACK_INSTALL_CMAKE_PROJECTS "@PROJECT_BINARY_DIR@;wfsd;plugin;/")
set(CPACK_PACKAGE_NAME wfsd-lv2)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "LV2 panner for the wfsd renderer")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"This plug-in lets a track of a digital audio workstation move a source of
wfsd, a Wave Field Synthesis renderer, which may run on another machine.")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS OFF)
foreach(field DEPENDS RECOMMENDS SUGGESTS PROVIDES REPLACES CONTROL_EXTRA)
  unset(CPACK_DEBIAN_PACKAGE_${field})
endforeach()
