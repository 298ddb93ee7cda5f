/* How a machine stands with the others. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    LINK_WAITING, /* no leader is heard */
    LINK_JOINING,
    LINK_FOLLOWING,
    LINK_DAMAGED,
    LINK_OTHER_VERSION,
    LINK_OTHER_LAYOUT,
    LINK_OTHER_RATE,
    LINK_OTHER_SOURCES,
    LINK_STATE_COUNT
} LinkState;

typedef struct {
    uint64_t deferred; /* a leader's: ticks that sources waited for room, summed */
    /* A follower's. */
    LinkState state;
    uint64_t joins;
    int leader_sources;
    bool other_kernel; /* than the leader's, so rounding differs */
} LinkReading;
