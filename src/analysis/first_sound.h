/* Which loudspeaker a seat hears first. By the precedence effect, that decides the direction. */
#pragma once

#include "analysis/feeds.h"

typedef struct {
    double seconds; /* at which the feed peaks */
    double size;    /* the root of its energy */
} FeedOnset;

typedef struct {
    const Speaker *speaker;
    Vec from; /* from the seat to it */
    double seconds;
} FirstSound;

/* One for each feed, for free(). NULL without memory. */
FeedOnset *first_sound_onsets(const Feeds *feeds);

/* A loudspeaker counts only if it is within 10 dB of the loudest at the seat, since a much weaker
 * sound does not take the lead. Subwoofers count only if nothing else plays. */
FirstSound first_sound(const Feeds *feeds, const FeedOnset *onsets, Vec seat);
