/* What goes into a driving function and what comes out.
 *
 * Every function in this folder that takes a Pose is real-time safe, depends on nothing but its
 * arguments, and is continuous in the pose's numbers. Delays are in metres of sound travel. */
#pragma once

#include "drive/venue.h"
#include "model/scene.h"

enum { BANDS = 10, MAX_SECTIONS = 32 };

#define LOWEST_BAND_HZ 31.25
#define MAX_TRAVEL 500.0 /* metres; a source further off sounds no later */

/* A source at one instant, after smoothing. */
typedef struct {
    Vec position;  /* in the venue */
    Vec direction; /* its length, up to 1, is how much it counts */
    double width;
    double directivity;
    double room; /* the gain of its reflections and reverberation */
    DistanceLaw law;
    double delay;                   /* seconds, added to its travel time */
    float send_offsets[MAX_ARRAYS]; /* by array: its gain there less 1, so that zero leaves it be */
    /* These cannot change smoothly: a change of any of them comes with a new `epoch`. */
    int type;   /* SourceType */
    int method; /* Method */
    bool doppler;
    bool wide;
    bool diffusion;
    bool reflects;
    unsigned short epoch;
    /* Ticks added to the engine's clock in timing its filters' designs. It follows the transport
     * while the source is silent, so that every pass through a piece gives the same samples. */
    unsigned short design_lead;
} Pose;

/* H(s) = (high s^2 + band s + low) / (s^2 + damping s + 1), with s = j at `hz`. */
typedef struct {
    double hz, damping, low, band, high;
} Section;

/* A beam's filter: the octave gains, then sections. The first `branch` sections are a side path
 * that is mixed with its own input, as dry + wet H. The counts stay the same for an epoch. */
typedef struct {
    float band_db[BANDS]; /* mean level in each octave; minimum phase */
    bool layout_fir;      /* the layout's pre-filter file applies too */
    int branch, count;
    double dry, wet;
    Section sections[MAX_SECTIONS];
} Filter;

/* One beam. Loudspeaker i plays it at gain[i], base + delay[i] late, which is never negative.
 * A method sees the lanes of its array alone, from 0; beams_drive() gives the venue's. */
typedef struct {
    int first, last; /* the lanes that it uses */
    double base;
    float *gain, *delay;   /* each has all_lanes entries */
    double focus, nearest; /* as in Preview */
    /* 1 if the wave runs from the source through the loudspeakers, -1 if from them through the
     * source, 0 if they make no wavefront. */
    double sense;
    /* From 0 to 1: how far the treble at the listener can differ from the sum of powers, as it does
     * in a shadow, in a focus, and from a few loudspeakers. */
    double uneven;
    double ahead; /* from 0 to 1: how far it serves only the seats beyond a source in the room */
    double depth; /* metres behind the array; negative inside */
    Vec source;   /* where its wave spreads from, in the array's space */
    Filter filter;
} Drive;

enum { WORK_COLUMNS = 8 };

/* One thread's scratch space. */
typedef struct {
    const Venue *venue;
    const Array *array; /* the one being driven */
    bool design;        /* whether to fill in the filters, which change slowly and cost more */
    bool quick;         /* with `design`: there is time only for an estimate of the pre-filter */
    bool reflection;    /* with `design`: one group of seats will do for the audience */
    const double *array_delays;   /* by array: metres added to the layout's delay; NULL for none */
    float *columns[WORK_COLUMNS]; /* each has all_lanes entries */
} Work;

/* False without memory. Not real-time. */
bool work_init(Work *work, const Venue *venue);
void work_release(Work *work);

/* How a source should sound at the reference: the law of level and time that all methods keep. */
typedef struct {
    Vec at;          /* a point source, in the array's space; for a plane wave, far upstream */
    Vec travel;      /* a plane wave's unit direction */
    double distance; /* of `at`; for a plane wave, the loudspeakers' mean distance */
    double level;    /* pressure */
    double base;     /* when it arrives */
} Target;

Target drive_target(const Array *array, const Pose *pose);

/* The unit direction of a plane wave, in the venue. */
Vec drive_travel(const Layout *layout, const Pose *pose);

/* The pose of a source that stands still. */
Pose drive_pose(const Source *source, const Acoustics *acoustics);

/* Turns gains and delays for an array at ear height into those for the real one, scales the gains
 * by `level`, and keeps the delays causal. Sets the drive's lanes and base. */
void drive_finish(const Array *array, const Target *target, double level, Drive *drive);

/* In place of drive_finish(), for a beam that is no wavefront and needs no pre-filter. Its
 * loudspeakers arrive in step at the reference, each with its gain times `level` as its pressure.
 */
void drive_in_step(const Work *work, const Target *target, double level, Drive *drive);

/* Gives `copy` all of `drive` but its gains and delays. */
void drive_copy_settings(const Work *work, const Drive *drive, Drive *copy);

/* Multiplies the gains. */
void drive_scale(Drive *drive, double factor);

/* A fourth-order Linkwitz-Riley filter, added to the end of `filter`. */
void drive_crossover(Filter *filter, double hz, bool high_pass);
