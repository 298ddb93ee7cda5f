# Install rules, and the Debian package that scripts/package builds.
set(CPACK_PACKAGE_CONTACT "wfsd maintainers <maintainers@wfsd.invalid>"
    CACHE STRING "The maintainer of the package")
set(packaging ${PROJECT_SOURCE_DIR}/packaging)
set(staging ${PROJECT_BINARY_DIR}/packaging)
set(data ${CMAKE_INSTALL_DATADIR}/wfsd)

string(TIMESTAMP BUILD_DATE "%a, %d %b %Y %H:%M:%S +0000" UTC)
configure_file(${packaging}/debian/changelog ${staging}/changelog @ONLY)
configure_file(${packaging}/install.cmake ${staging}/install.cmake @ONLY)

set(CMAKE_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
    GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
install(TARGETS wfsd wfs)
install(TARGETS wfsd-service DESTINATION ${CMAKE_INSTALL_LIBEXECDIR})
# As in the source tree, so that the examples' relative paths hold.
install(DIRECTORY configs scenes schemas DESTINATION ${data})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md ${packaging}/debian/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${packaging}/systemd/wfsd.sysusers DESTINATION lib/sysusers.d RENAME wfsd.conf)
install(FILES ${packaging}/systemd/wfsd.tmpfiles DESTINATION lib/tmpfiles.d RENAME wfsd.conf)
foreach(program wfs wfsd)
  install(FILES ${packaging}/completion.bash RENAME ${program}
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()
install(SCRIPT ${staging}/install.cmake)

# libwfs, for pkg-config and for find_package(wfs). Both find it wherever the prefix is moved.
include(CMakePackageConfigHelpers)
file(RELATIVE_PATH PREFIX_FROM_PKGCONFIG ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_PREFIX})
string(REGEX REPLACE "/$" "" PREFIX_FROM_PKGCONFIG ${PREFIX_FROM_PKGCONFIG})
configure_file(${packaging}/wfs.pc ${staging}/wfs.pc @ONLY)
write_basic_package_version_file(${staging}/wfs-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)
install(TARGETS libwfs EXPORT wfs)
install(DIRECTORY include/wfs TYPE INCLUDE)
install(FILES ${staging}/wfs.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(EXPORT wfs NAMESPACE wfs:: FILE wfs-config.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/wfs)
install(FILES ${staging}/wfs-config-version.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/wfs)

set(CPACK_GENERATOR DEB)
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS ${CMAKE_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS})
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "real-time Wave Field Synthesis renderer")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"wfsd is a JACK client and system service that places moving sources in a
room through hundreds of loudspeakers, controlled by OSC or from a web page.
The package also holds the wfs tools and the libwfs library.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "jackd2, systemd | systemd-standalone-sysusers, systemd | systemd-standalone-tmpfiles")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS fonts-dejavu-core)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
foreach(file conffiles postinst postrm prerm triggers)
  list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${packaging}/debian/${file})
endforeach()
include(CPack)
