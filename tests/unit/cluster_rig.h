/* Three engines on one ring: a leader with the first half of the channels, a follower with the
 * rest, and one machine with all, to hold them against. */
#pragma once

#include "cluster/cluster.h"

enum { CLUSTER_RATE = 48000, CLUSTER_CHANNELS = 25, CLUSTER_TONE_HZ = 190 };
enum { LEADER, FOLLOWER, ALONE, MACHINES };

typedef enum {
    CABLE_GOOD,
    CABLE_UNPLUGGED,
    CABLE_STALE,   /* repeats the last period */
    CABLE_FLIPPED, /* one bit of one sample */
    CABLE_CROSSED, /* two sources change places */
    CABLE_COUNT
} Cable;

typedef struct {
    int sources;
    size_t period;
    bool arrays;         /* the ring is two arrays */
    bool filters;        /* the layout has a pre-filter file and calibration */
    bool against_leader; /* which then renders all channels */
    LinkState stranger;  /* how the follower differs, if it does */
} ClusterOptions;

/* Replaces each packet's body by one that sets one value of one record. Needs a period of a tick.
 */
typedef struct {
    bool on;
    int number, index;
    double value;
} Forgery;

typedef struct {
    /* For the test to set. */
    bool sound, tone; /* noise, unless a tone */
    Cable cable;
    Forgery forgery;

    /* And to read. Differences are from the one machine. */
    Engine *engines[MACHINES];
    int64_t frames;
    int64_t last_difference, last_error; /* frames; an error is over -100 dB full scale */
    double peak, steepest;               /* of the follower's outputs */

    ClusterOptions options;
    Layout *layouts[2];
    uint32_t seed;
    float **inputs, **link, **outputs[MACHINES];
    float past[CLUSTER_CHANNELS][LINK_DELAY], last[CLUSTER_CHANNELS];
} ClusterRig;

ClusterRig *cluster_new(const ClusterOptions *options);
void cluster_free(ClusterRig *rig);

/* To the leader and the one machine. */
void cluster_send(ClusterRig *rig, const Change *change);

/* Whole periods, for at least that many frames. */
void cluster_run(ClusterRig *rig, double frames);

/* From -1 to 1. */
double cluster_random(ClusterRig *rig);
