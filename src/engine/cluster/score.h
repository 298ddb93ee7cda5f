/* All that the machines agree on, as numbered records, and how it goes in a packet's body.
 *
 * A body holds the records that changed in its tick, then a run of records in full. That run moves
 * on with each tick, so a follower that has heard one whole round knows everything. */
#pragma once

#include "engine/cluster/record.h"
#include "engine/cluster/wire.h"

/* A part for each source follows, and then a desk for each channel. */
enum { RECORD_MASTER_GAIN, RECORD_MASTER_MUTE, RECORD_ACOUSTICS, RECORD_PARTS };

typedef struct {
    Record *records;
    int count;
    int desks;      /* the number of channel 1's record */
    int refresh_at; /* where the next run starts */
    int counted_at; /* where the packet in hand counts its changes */
    int changes;
} Score;

/* All zero. False without memory. */
bool score_init(Score *score, int sources, int channels);
void score_release(Score *score);

/* The rest is real-time safe. */

const Form *score_form(const Score *score, int number);

/* Leader: a body is one start, any changes, and one finish. A change is made and sent only if it
 * leaves `reserve` bytes besides the refresh's; otherwise this returns false. */
void score_start(Score *score, Packet *packet);
bool score_change(Score *score, Packet *packet, int number, const Record *wanted, int reserve);
void score_finish(Score *score, Packet *packet);

/* Follower: takes a body, and sets `changed` for each record that is now different. Returns how
 * many were given in full, or -1 if the body makes no sense. */
int score_read(Score *score, Packet *packet, bool *changed);
