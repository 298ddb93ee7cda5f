/* A source's file as an operator sees it: which it is, whether it plays, and where. */
#pragma once

#include "show/transaction.h"

typedef struct {
    const char *file; /* absolute, or "builtin:…"; NULL for the JACK input */
    int channel;
    bool playing;   /* not while it is paused, nor once it has ended */
    bool ended;     /* it has played to its end */
    bool transport; /* JACK transport decides the rest */
    double seconds; /* into the file, or into the present lap of a loop */
} SoundState;

/* The file's name lasts until the next change. */
SoundState show_sound_state(const Show *show, int id);

/* As it will be when the transaction takes effect. */
SoundState transaction_sound_state(const Transaction *transaction, int id);

/* The file's name without its folder; empty for the JACK input. */
const char *sound_state_name(const SoundState *playback);

/* Adds the change to `wanted`. `change` gives its source, and how it takes effect. */
bool sound_state_set(Transaction *transaction, Change change, const SoundState *wanted,
                     Error *error);
