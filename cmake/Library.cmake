# libwfs: the engine behind include/wfs/wfs.h, with no other symbol exported.
add_library(libwfs SHARED src/api/wfs.c)
set_target_properties(libwfs PROPERTIES OUTPUT_NAME wfs VERSION ${PROJECT_VERSION} SOVERSION 0
                                        EXPORT_NAME wfs)
target_include_directories(libwfs PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(libwfs PRIVATE wfs_show)
target_link_options(libwfs PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)
