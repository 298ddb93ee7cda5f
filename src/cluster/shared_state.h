/* All that the machines agree on, as numbered records, and how it goes in a packet's body.
 *
 * A body holds the records that changed in its tick, then a run of records in full. That run moves
 * on with each tick, so a follower that has heard one whole round knows everything. */
#pragma once

#include "cluster/record.h"
#include "cluster/wire.h"

/* A record for each source follows, then one for each channel, and one for each array. */
enum { RECORD_MASTER_GAIN, RECORD_MASTER_MUTE, RECORD_ACOUSTICS, RECORD_SOURCES };

typedef struct {
    Record *records;
    int count;
    int speakers;   /* the number of channel 1's record */
    int arrays;     /* and of the first array's */
    int refresh_at; /* where the next run starts */
    int counted_at; /* where the packet in hand counts its changes */
    int changes;
} SharedState;

/* All zero. False without memory. */
bool shared_state_init(SharedState *shared, int sources, int channels, int arrays);
void shared_state_release(SharedState *shared);

/* The rest is real-time safe. */

const Form *shared_state_form(const SharedState *shared, int number);

/* Leader: a body is one start, any changes, and one finish. A change is made and sent only if it
 * leaves `reserve` bytes besides the refresh's; otherwise this returns false. */
void shared_state_start(SharedState *shared, Packet *packet);
bool shared_state_change(SharedState *shared, Packet *packet, int number, const Record *wanted,
                         int reserve);
void shared_state_finish(SharedState *shared, Packet *packet);

/* Follower: takes a body, and sets `changed` for each record that is now different. Returns how
 * many were given in full, or -1 if the body makes no sense. */
int shared_state_read(SharedState *shared, Packet *packet, bool *changed);
