# Compiles the files of web/ into the daemon, as the table that src/web/assets.h declares.
# The build runs this same file as a script to write that table.
if(CMAKE_SCRIPT_MODE_FILE)
  set(arrays "")
  set(table "")
  foreach(file ${FILES})
    get_filename_component(name ${file} NAME)
    string(MAKE_C_IDENTIFIER ${name} symbol)
    file(READ ${file} hex HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
    string(APPEND arrays "static const unsigned char ${symbol}[] = {${bytes}};\n")
    string(APPEND table "    {\"${name}\", ${symbol}, sizeof ${symbol}},\n")
  endforeach()
  file(WRITE ${OUTPUT} "#include \"web/assets.h\"\n\n${arrays}\n"
                       "const WebAsset web_assets[] = {\n${table}    {NULL, NULL, 0},\n};\n")
  return()
endif()

file(GLOB web_files CONFIGURE_DEPENDS web/*.html web/*.css web/*.js web/*.svg)
set(web_table ${PROJECT_BINARY_DIR}/web_assets.c)
add_custom_command(OUTPUT ${web_table}
                   COMMAND ${CMAKE_COMMAND} "-DFILES=${web_files}" -DOUTPUT=${web_table}
                           -P ${CMAKE_CURRENT_LIST_FILE}
                   DEPENDS ${web_files} ${CMAKE_CURRENT_LIST_FILE}
                   COMMENT "Embedding the page" VERBATIM)
target_sources(wfs_web PRIVATE ${web_table})
