/* The parts of a route's address that stand for one of many things, such as <source>. */
#pragma once

#include "osc/request.h"

enum { BLANK_WORD_BYTES = LABEL_BYTES };

typedef struct {
    const char *name;   /* with its angle brackets */
    const char *manual; /* how docs/osc.md writes it; NULL if it lists each word */
    /* Its values count from 1 to this. */
    int (*count)(Request *request);
    /* Puts a value into the request, and its word into `word`. False for one that is missing. */
    bool (*fill)(Request *request, int value, char *word);
    /* Puts what a word names into the request. False, with the reason, if it names nothing. */
    bool (*read)(Request *request, const char *word, Error *miss);
} Blank;

/* The blank that `address` starts with, which must exist. */
const Blank *blank_at(const char *address);
