# The LV2 panner, as the bundle lv2/wfsd.lv2 of the build folder, and a package of it alone.
set(bundle ${PROJECT_BINARY_DIR}/lv2/wfsd.lv2)
file(GLOB plugin_sources CONFIGURE_DEPENDS src/plugin/*.c src/plugin/*.h)
add_library(panner MODULE ${plugin_sources})
set_target_properties(panner PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${bundle})
target_link_libraries(panner PRIVATE wfs_osc PkgConfig::LV2 Threads::Threads)
target_link_options(panner PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)
configure_file(src/plugin/manifest.ttl ${bundle}/manifest.ttl COPYONLY)
configure_file(src/plugin/panner.ttl ${bundle}/panner.ttl COPYONLY)

# Hosts look in lib/lv2, not in the folder of the architecture.
install(TARGETS panner DESTINATION lib/lv2/wfsd.lv2 COMPONENT plugin)
install(FILES ${bundle}/manifest.ttl ${bundle}/panner.ttl DESTINATION lib/lv2/wfsd.lv2
        COMPONENT plugin)

set(plugin_staging ${PROJECT_BINARY_DIR}/packaging/plugin)
add_custom_command(OUTPUT ${plugin_staging}/changelog.gz
                   COMMAND gzip -9n < ../changelog > changelog.gz
                   WORKING_DIRECTORY ${plugin_staging}
                   DEPENDS ${PROJECT_BINARY_DIR}/packaging/changelog)
add_custom_target(plugin_changelog ALL DEPENDS ${plugin_staging}/changelog.gz)
install(FILES packaging/debian/copyright docs/plugin.md ${plugin_staging}/changelog.gz
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/wfsd-lv2 COMPONENT plugin EXCLUDE_FROM_ALL)
configure_file(packaging/plugin-package.cmake ${plugin_staging}/package.cmake @ONLY)

# The main package has the plug-in too.
set(CPACK_DEBIAN_PACKAGE_PROVIDES wfsd-lv2)
set(CPACK_DEBIAN_PACKAGE_REPLACES wfsd-lv2)
