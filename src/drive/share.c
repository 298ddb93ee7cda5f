#include "drive/share.h"

#include "drive/wave.h"
#include "model/units.h"

#include <float.h>

/* Two arrays hand a source over in the middle of the way from one to the other. This is the part
 * of the way that it takes; before and after, one array plays alone. */
static const double HANDOVER = 0.55;

/* Arrays in nearly the same direction hand over as if they were this far apart. */
static const double LEAST_APART = 2 * DEGREE;

/* Within this share of the distance to the nearest loudspeaker, a source has less and less
 * direction, and all arrays play it. */
static const double ALL_ROUND = 0.3;

/* A fill or delay fades out over this many metres in front of it, or half the way to its reference
 * if that is less. For a plane wave it fades in up to this cosine from its normal. */
static const double FADE_METRES = 2;
static const double FADE_COSINE = 0.3;

typedef struct {
    Vec direction;
    /* A squared distance. Where parts far apart are about equally near, such as the two ends of a
     * U, their mean is no place of the array, and this is how far from it they are. */
    double scatter;
} ArrayPart;

/* The part of an array that lies towards `toward`: a mean of its loudspeakers' directions, in which
 * those within about `array->blur` of the nearest count. It moves smoothly along the array. */
static VECTORISED ArrayPart nearest_part(const Array *array, Vec toward)
{
    enum { SQUARINGS = 3 };
    const float x = (float)toward.x;
    const float y = (float)toward.y;
    const float z = (float)toward.z;
    float best = -1;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        best = greater(best, array->ux[i] * x + array->uy[i] * y + array->uz[i] * z);
    }
    /* (1 + t / 8)^8 stands in for exp(t), which makes a Gaussian of the angle. */
    const float sharpness = (float)(1 / (array->blur * array->blur * (1 << SQUARINGS)));
    float sum[4] = {0};
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const float cosine = array->ux[i] * x + array->uy[i] * y + array->uz[i] * z;
        float weight = array->present[i] * greater(1 + (cosine - best) * sharpness, 0);
        for (int k = 0; k < SQUARINGS; k++) {
            weight *= weight;
        }
        sum[0] += weight * array->ux[i];
        sum[1] += weight * array->uy[i];
        sum[2] += weight * array->uz[i];
        sum[3] += weight;
    }
    const Vec mean = vec_scale((Vec){sum[0], sum[1], sum[2]}, 1 / (sum[3] + FLT_MIN));
    const double usual = 2 * array->blur * array->blur;
    return (ArrayPart){mean, soft_positive(1 - vec_dot(mean, mean) - usual, usual / 2)};
}

/* A source below all loudspeakers belongs to those in its direction, and not to whichever are
 * lowest. So it is raised to their elevation. */
static Vec raised(const Venue *venue, Vec offset)
{
    const double level = vec_length(vec_flat(offset));
    return (Vec){offset.x, offset.y, fmax(offset.z, level * venue->lowest_slope)};
}

static Vec direction_of(const Venue *venue, const Pose *pose, double *sure)
{
    const Layout *layout = venue->layout;
    const Vec offset =
        raised(venue, pose->type == SOURCE_POINT
                          ? venue_point(venue, pose->position)
                          : vec_scale(drive_travel(layout, pose), -layout->geometry.nearest));
    const double centre = ALL_ROUND * layout->geometry.nearest;
    *sure = smoothstep(vec_length(offset), 0, centre);
    return vec_unit(offset, (Vec){0, 1, 0});
}

/* Each array has a cell of directions with soft edges (Becke's fuzzy Voronoi cells): its share is
 * the product of what it keeps against each of the others. */
static void share_by_direction(const Venue *venue, const Pose *pose, Shares *shares)
{
    double sure = 0;
    const Vec toward = direction_of(venue, pose, &sure);
    ArrayPart parts[MAX_ARRAYS];
    double squares[MAX_ARRAYS];
    for (int i = 0; i < venue->sharing_count; i++) {
        parts[i] = nearest_part(venue->arrays[venue->sharing[i]], vec_scale(toward, sure));
        const Vec off = vec_sub(parts[i].direction, toward);
        squares[i] = vec_dot(off, off) + parts[i].scatter;
    }
    double power = 0;
    for (int i = 0; i < venue->sharing_count; i++) {
        double share = 1;
        for (int j = 0; j < venue->sharing_count; j++) {
            /* -1 where the source lies towards this array, and 1 towards the other. */
            const Vec between = vec_sub(parts[i].direction, parts[j].direction);
            const double apart = vec_dot(between, between) + parts[i].scatter + parts[j].scatter;
            const double way = (squares[i] - squares[j]) / (apart + LEAST_APART * LEAST_APART);
            share *= i == j ? 1 : 1 - smoothstep(sure * way, -HANDOVER, HANDOVER);
        }
        shares->of[venue->sharing[i]] = share;
        power += share * share;
    }
    for (int i = 0; i < venue->sharing_count; i++) {
        shares->of[venue->sharing[i]] /= sqrt(power);
    }
}

static double share_from_behind(const Array *array, const Pose *pose)
{
    if (pose->type != SOURCE_POINT) {
        static const double FAR_AWAY = 1e4; /* metres; depth over distance is then a cosine */
        const Vec upstream = vec_scale(drive_travel(array->layout, pose), -FAR_AWAY);
        return smoothstep(wave_depth(array, array_vector(array, upstream)) / FAR_AWAY, 0,
                          FADE_COSINE);
    }
    const double fade = fmin(FADE_METRES, array->geometry->nearest / 2);
    return smoothstep(wave_depth(array, array_point(array, pose->position)), -fade, 0);
}

Shares share_source(const Venue *venue, const Pose *pose)
{
    Shares shares = {{0}};
    if (venue->sharing_count > 1) {
        share_by_direction(venue, pose, &shares);
    } else {
        shares.of[venue->sharing[0]] = 1;
    }
    for (int i = 0; i < venue->array_count; i++) {
        if (venue->arrays[i]->listed->own_reference) {
            shares.of[i] = share_from_behind(venue->arrays[i], pose);
        }
    }
    return shares;
}
