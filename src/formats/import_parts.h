/* What the readers of each imported format share. */
#pragma once

#include "formats/import.h"

struct Import {
    ImportOptions options;
    Layout *found;    /* as read; never prepared */
    Layout *prepared; /* set by import_finish() */
    int channel;      /* the highest one used or skipped */
    bool from_wonder; /* some loudspeakers came from WONDER's files */

    /* Of the file being read. */
    const char *file;
    Error *error;
    bool in_metres; /* it gives its unit, so the scale of the options does not apply */
};

#define import_fail(import, line, key, ...)                                                        \
    error_at((import)->error, (import)->file, line, key, __VA_ARGS__)

/* Tells the user about the file being read. `line` may be 0. */
void import_note(const Import *import, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* For a file whose origin is the listener's place. */
void import_refer_to_origin(Import *import);

/* For a file that gives directions but no size: offers --scale, unless that was given. */
void import_offer_scale(const Import *import);

/* Scales and turns a loudspeaker from `line`, and adds it. A channel of 0 takes the next. */
bool import_speaker(Import *import, Speaker speaker, bool subwoofer, int line);

/* Refuses a channel that is not a whole number from 1 up. */
bool import_channel(Import *import, double number, int line, const char *key, int *channel);

/* To the micrometre, which hides the noise of sines and sums. */
double import_round(double value);
Vec import_round_vector(Vec value);
