#include "drive/precedence.h"

#include "model/units.h"

#include <float.h>

/* A loudspeaker whose sound is this many metres later than the first counts 1/64 as much. */
static const float LATE_SCALE = 0.5F;

/* Squared metres added to each distance, so that a source passes a loudspeaker without a corner. */
static const float CORE = 0.01F;

/* Metres over which the limit to playing early sets in. */
static const double KNEE = 0.2;

/* Sets the delays after the time at which the source's sound passes the reference. */
static VECTORISED void set_true_delays(const Array *array, const Pose *pose, const Target *target,
                                       float *delay)
{
    const bool plane = pose->type != SOURCE_POINT;
    const Vec along = plane ? target->travel : target->at;
    const float x = (float)along.x;
    const float y = (float)along.y;
    const float z = (float)along.z;
    const float distance = (float)target->distance;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const float product = array->x[i] * x + array->y[i] * y + array->z[i] * z;
        const float dx = array->x[i] - x;
        const float dy = array->y[i] - y;
        const float dz = array->z[i] - z;
        const float r = sqrtf(dx * dx + dy * dy + dz * dz + CORE);
        /* r - R, in a form that keeps its precision when both are large. */
        const float later =
            (array->reach[i] * array->reach[i] - 2 * product + CORE) / (r + distance);
        delay[i] = plane ? product : later;
    }
}

VECTORISED void precedence_set_delays(const Array *array, const Pose *pose, const Target *target,
                                      Drive *drive)
{
    float *delay = drive->delay;
    set_true_delays(array, pose, target, delay);

    /* Means that all but ignore the later loudspeakers, and unlike a minimum have no corners. They
     * leave the gains aside, which can change hands within centimetres: that would be a chirp. */
    float weights = FLT_MIN;
    float late = 0;
    float start = 0;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const float detour = greater(delay[i] + array->reach[i], 0);
        const float closeness = LATE_SCALE / (detour + LATE_SCALE);
        const float cube = closeness * closeness * closeness;
        const float weight = array->present[i] * cube * cube;
        weights += weight;
        late += weight * detour;
        start += weight * (delay[i] - (array->range[i] - array->reach[i]));
    }
    /* Were several loudspeakers held back to the same earliest time, none would be first. */
    const double room =
        soft_positive(target->base + start / weights - array->geometry->spacing / 2, KNEE);
    const double wanted = late / weights;
    /* The lesser of the two, without a corner. */
    const double squares = hypot(wanted * wanted, room * room);
    const float sooner = (float)(wanted * room / sqrt(squares + FLT_MIN));
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        delay[i] -= sooner;
    }
}
