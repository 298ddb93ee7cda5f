/* What the libFuzzer targets share. */
#pragma once

#include "base/error.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* Files that an input names are looked for beside this one, where there are none. */
#define FUZZ_FILE "/nonexistent/input"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void fuzz_require(bool holds, const char *claim)
{
    if (!holds) {
        fprintf(stderr, "broken: %s\n", claim);
        abort();
    }
}

/* A refusal says why, on one line. */
static inline void fuzz_require_message(const Error *error)
{
    fuzz_require(*error->text, "a refusal has a message");
    for (const char *at = error->text; *at; at++) {
        fuzz_require((unsigned char)*at >= ' ', "a message is one line");
    }
}
