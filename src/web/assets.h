/* The files of web/, which cmake/Web.cmake compiles into the program. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name; /* "index.html"; NULL ends the list */
    const unsigned char *bytes;
    size_t size;
} WebAsset;

extern const WebAsset web_assets[];
