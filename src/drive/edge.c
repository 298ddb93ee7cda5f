/* With Q the driving function for each metre, an end needs Q / (jk (sin(beta) - sin(phi))), which
 * is Verheijen's eq. 2.34. The wave leaves the end at phi, and is cancelled at beta. Both are from
 * the normal, towards the rest of the row. */
#include "drive/edge.h"

#include "model/units.h"

/* 1 / jk has no bound in the bass, so it levels off below this. */
static const double CORNER_HZ = 60;

/* Where the two sines differ by less than about this, the edge wave merges with the wave itself,
 * and is left alone. */
static const double LEAST_SINES = 0.2;

static const double CLEAR_METRES = 1; /* from the array, where a source has all of it */

/* 1 / x, bent back to 0 at 0. */
static double bounded_inverse(double x)
{
    const double least = LEAST_SINES * LEAST_SINES;
    return x * x * x / (x * x * x * x + least * least);
}

static void cancel_end(const Array *array, int end, int inner, double share, Drive *wave,
                       Drive *edge)
{
    const Layout *layout = array->layout;
    const double step = hypotf(array->x[inner] - array->x[end], array->y[inner] - array->y[end]);
    const double leaving = (wave->delay[inner] - wave->delay[end]) / step;
    const double density = wave->gain[end] / array->speakers[end]->weight;
    const double corner_k = 2 * M_PI * CORNER_HZ / layout->speed_of_sound;
    const double sines = sin(layout->edge_cancel * DEGREE) - leaving;
    edge->gain[end] = (float)(share * density * bounded_inverse(sines) / corner_k);
    /* The equation is for a row that stops at this loudspeaker, which then stands for half a step.
     */
    wave->gain[end] += (float)(share * (density * step / 2 - wave->gain[end]));
}

void edge_drive(const Work *work, const Pose *pose, Drive *wave, Drive *edge)
{
    const Array *array = work->array;
    drive_copy_settings(work, wave, edge);
    edge->uneven = wave->uneven;
    edge->depth = wave->depth;
    edge->source = wave->source;
    memset(edge->gain, 0, sizeof *edge->gain * array->lanes);
    memcpy(edge->delay, wave->delay, sizeof *edge->delay * array->lanes);
    /* Near the array, or in its shadow, there is no wavefront to have an edge. */
    const double clear = pose->type == SOURCE_PLANE
                             ? 1
                             : smoothstep(fabs(wave->depth), array->crossing, CLEAR_METRES);
    const double share = clear * (1 - wave->uneven);
    for (int lane = 0; lane < array->count; lane++) {
        const int previous = array->neighbours[0][lane];
        const int next = array->neighbours[1][lane];
        if ((previous < 0) != (next < 0)) {
            cancel_end(array, lane, previous < 0 ? next : previous, share, wave, edge);
        }
    }
    if (work->design) {
        /* (s + 1) / (s + 1)^2 */
        const Section low_pass = {.hz = CORNER_HZ, .damping = 2, .low = 1, .band = 1};
        edge->filter.sections[edge->filter.count++] = low_pass;
    }
}
