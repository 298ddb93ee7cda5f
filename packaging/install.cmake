# The steps of installing that depend on the final prefix or on the built programs.
# cmake/Packaging.cmake configures this file.
set(staging "@PROJECT_BINARY_DIR@/packaging")
# Removed at the end, so that `sudo cmake --install` leaves none of root's files in the build.
string(RANDOM tag)
set(scratch "${staging}/${tag}")

execute_process(COMMAND "@PROJECT_SOURCE_DIR@/packaging/make-manuals" "@PROJECT_BINARY_DIR@"
                        "${scratch}/man" "@PROJECT_VERSION@"
                RESULT_VARIABLE failed)
if(failed)
  message(FATAL_ERROR "Could not write the manual pages")
endif()
get_filename_component(manuals "@CMAKE_INSTALL_MANDIR@" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
file(INSTALL "${scratch}/man/" DESTINATION "${manuals}" FILE_PERMISSIONS OWNER_READ OWNER_WRITE
     GROUP_READ WORLD_READ)

# systemd finds programs and units under these two prefixes, and the units read /etc/wfsd.
if(CMAKE_INSTALL_PREFIX MATCHES "^/usr(/local)?/?$")
  set(settings /etc/wfsd)
else()
  set(settings "${CMAKE_INSTALL_PREFIX}/etc/wfsd")
endif()
foreach(name wfsd.json layout.json jack.env)
  if(EXISTS "$ENV{DESTDIR}${settings}/${name}")
    message(STATUS "Keeping: $ENV{DESTDIR}${settings}/${name}")
  else()
    file(INSTALL "${staging}/etc/${name}" DESTINATION "${settings}" FILE_PERMISSIONS OWNER_READ
         OWNER_WRITE GROUP_READ WORLD_READ)
  endif()
endforeach()

# Debian 12's tools look for a package's units in /lib.
if(CMAKE_INSTALL_PREFIX MATCHES "^/usr/?$")
  set(units /lib/systemd/system)
else()
  set(units "${CMAKE_INSTALL_PREFIX}/lib/systemd/system")
endif()
file(INSTALL "${staging}/units/" DESTINATION "${units}" FILE_PERMISSIONS OWNER_READ OWNER_WRITE
     GROUP_READ WORLD_READ)

execute_process(COMMAND gzip -9n INPUT_FILE "${staging}/changelog"
                OUTPUT_FILE "${scratch}/changelog.gz")
get_filename_component(docs "@CMAKE_INSTALL_DOCDIR@" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
file(INSTALL "${scratch}/changelog.gz" DESTINATION "${docs}" FILE_PERMISSIONS OWNER_READ
     OWNER_WRITE GROUP_READ WORLD_READ)
file(REMOVE_RECURSE "${scratch}")
