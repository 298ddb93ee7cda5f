# The steps of installing that depend on the final prefix or on the built programs.
# cmake/Packaging.cmake configures this file.
set(staging "@PROJECT_BINARY_DIR@/packaging")
# Removed at the end, so that `sudo cmake --install` leaves none of root's files in the build.
string(RANDOM tag)
set(scratch "${staging}/${tag}")
set(readable FILE_PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)

execute_process(COMMAND "@PROJECT_SOURCE_DIR@/packaging/make-manuals" "@PROJECT_BINARY_DIR@"
                        "${scratch}/man" "@PROJECT_VERSION@"
                RESULT_VARIABLE failed)
if(failed)
  message(FATAL_ERROR "Could not write the manual pages")
endif()
get_filename_component(manuals "@CMAKE_INSTALL_MANDIR@" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
file(INSTALL "${scratch}/man/" DESTINATION "${manuals}" ${readable})

# systemd finds programs and units under these two prefixes. Any other has no service, and keeps
# its settings and its state within itself.
if(CMAKE_INSTALL_PREFIX MATCHES "^/usr(/local)?/?$")
  set(root "")
else()
  get_filename_component(root "${CMAKE_INSTALL_PREFIX}" ABSOLUTE)
  file(MAKE_DIRECTORY "$ENV{DESTDIR}${root}/var/lib/wfsd/scenes"
       "$ENV{DESTDIR}${root}/var/lib/wfsd/sounds")
endif()

function(install_setting source name)
  file(READ "@PROJECT_SOURCE_DIR@/${source}" text)
  if(root)
    string(REPLACE "/var/lib/wfsd" "../../var/lib/wfsd" text "${text}")
  endif()
  file(WRITE "${scratch}/${name}" "${text}")
  if(EXISTS "$ENV{DESTDIR}${root}/etc/wfsd/${name}")
    message(STATUS "Keeping: $ENV{DESTDIR}${root}/etc/wfsd/${name}")
  else()
    file(INSTALL "${scratch}/${name}" DESTINATION "${root}/etc/wfsd" ${readable})
  endif()
endfunction()

function(install_units)
  # Debian 12's tools look for a package's units in /lib.
  if(CMAKE_INSTALL_PREFIX MATCHES "^/usr/?$")
    set(folder /lib/systemd/system)
  else()
    set(folder "${CMAKE_INSTALL_PREFIX}/lib/systemd/system")
  endif()
  get_filename_component(HELPER "@CMAKE_INSTALL_LIBEXECDIR@/wfsd-service" ABSOLUTE
                         BASE_DIR "${CMAKE_INSTALL_PREFIX}")
  set(JACK_FOLDER "@JACK_LIBDIR@")
  file(READ "@PROJECT_SOURCE_DIR@/packaging/systemd/sandbox.conf" SANDBOX)
  string(CONFIGURE "${SANDBOX}" SANDBOX)
  file(GLOB units "@PROJECT_SOURCE_DIR@/packaging/systemd/*.service")
  foreach(unit ${units})
    get_filename_component(name "${unit}" NAME)
    configure_file("${unit}" "${scratch}/units/${name}" @ONLY)
  endforeach()
  file(INSTALL "${scratch}/units/" DESTINATION "${folder}" ${readable})
endfunction()

install_setting(packaging/etc/wfsd.json wfsd.json)
install_setting(configs/layouts/ring56.json layout.json)
if(NOT root)
  install_setting(packaging/etc/jack.env jack.env)
  install_units()
endif()

execute_process(COMMAND gzip -9n INPUT_FILE "${staging}/changelog"
                OUTPUT_FILE "${scratch}/changelog.gz")
get_filename_component(docs "@CMAKE_INSTALL_DOCDIR@" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
file(INSTALL "${scratch}/changelog.gz" DESTINATION "${docs}" ${readable})
file(REMOVE_RECURSE "${scratch}")
# CMake writes this next, and could not if it were root's from an earlier install.
file(REMOVE "@PROJECT_BINARY_DIR@/install_manifest.txt")
