/* The points at which a design is to be right: what each output does there, and what is wanted. */
#pragma once

#include "analysis/ideal.h"
#include "dsp/fft.h"
#include "model/fir_set.h"

#include <complex.h>

typedef struct {
    const Ideal *ideal; /* the layout, and the source unless a noise is cancelled */
    bool cancels;
    int rate;
    int count, speakers;         /* the latter as layout_output() */
    Vec places[MAX_MICROPHONES]; /* by slot */

    /* Spectra are the lowest bins of a transform of `size` frames, whose time 0 is the filters'
     * tap `origin`. */
    int size, bins, origin;
    int latency;         /* frames from then to when a source sounds, by the engine's law */
    int subwoofer_delay; /* frames that the engine adds after the filters */
    double late_seconds; /* by which the plant is later than the distances say */
    double handover_hz;
    FirSet *base;          /* plain WFS by output, for half of that size; silent to cancel */
    float complex *plant;  /* as in FitProblem */
    float complex *wanted; /* by bin and slot */
    float *weights;        /* by bin */
    Fft fft;
} ControlPoints;

/* `plain` is the ideal's layout read a second time, which loses its calibration. `measured` is the
 * number of microphones; with 0, the points are seats in a free field and are complete. `ideal`
 * outlives them. Release them either way. */
bool control_points_init(ControlPoints *points, const Ideal *ideal, Layout *plain, bool cancels,
                         int rate, int measured, Error *error);
void control_points_release(ControlPoints *points);

static inline double control_points_hz(const ControlPoints *points, int bin)
{
    return (double)bin * points->rate / points->size;
}

/* By output. */
static inline float complex *control_points_plant(const ControlPoints *points, int bin, int slot)
{
    return points->plant + ((size_t)bin * points->count + slot) * points->speakers;
}

/* Where point `index` is stored. Any run of slots is spread evenly over the indices. */
int control_points_slot(const ControlPoints *points, int index);

/* The side of the crossover that an output plays; 1 in a layout without subwoofers. */
double complex control_points_crossover(const Layout *layout, bool subwoofer, double hz);

/* Sets the wanted pressures to those of the ideal source at the places. Those at which no array can
 * make them, because they lie before a focus, then count for nothing. Fails if all do. */
bool control_points_aim(ControlPoints *points, Error *error);
