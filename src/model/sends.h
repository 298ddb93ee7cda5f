/* A source's levels to arrays. They go by name, because a scene knows no layout. */
#pragma once

#include "model/bounds.h"

/* More than one venue has, for a scene that tours. */
enum { MAX_SENDS = 2 * MAX_ARRAYS };

typedef struct {
    char array[LABEL_BYTES];
    double db;
} ArraySend;

/* Shared memory wherever it is passed by pointer, and NULL for none. As a change, it leaves the
 * arrays that it does not list as they are. */
typedef struct {
    double seconds; /* over which the levels fade to these */
    int count;
    ArraySend list[MAX_SENDS];
} Sends;

/* NULL if the array is not listed. Real-time safe. */
const ArraySend *sends_find(const Sends *sends, const char *array);

/* 0 if the array is not listed. */
double sends_db(const Sends *sends, const char *array);

/* A new list of both, with the seconds of `newer`, and its level where both have one. If there are
 * too many names, those at 0 dB give way first. NULL without memory. */
Sends *sends_merge(const Sends *older, const Sends *newer);

/* The same, but the names that only `older` has go back to 0 dB. */
Sends *sends_replace(const Sends *older, const Sends *newer);
