#include "drive/hoa_tables.h"

#include "model/units.h"

/* Metres around the reference in which the octaves keep their level: a head and shoulders. */
static const double SEAT_RADIUS = 0.35;

/* A loudspeaker's share of the sphere follows from its neighbours within this many spacings. */
static const double NEIGHBOURHOOD = 2.2;
enum { SHARE_ROUNDS = 6 };

/* Of the most orders that a sphere's loudspeakers could carry, this part is free of aliases. */
static const double USABLE_ORDERS = 0.85;

/* Loudspeakers that stand for this much of the sphere leave no opening in it. */
static const double WHOLE_SPHERE = 0.97;

/* Loudspeakers that are all overhead would need huge gains to make a vertical dipole. This much of
 * the square of their lowest height is added to the heights' variance, which holds the gains down.
 */
static const double OVERHEAD_RESTRAINT = 0.5;
static const double LEAST_VARIANCE = 1e-3;

/* The mean of (sin(x) / x)^2 over a disc is close to log(1 + a x^2) / (a x^2), with this a. */
static const double SPHERE_FIT = 1.5;

enum { COLUMNS = 4 };

/* A ring carries the orders below half its number of loudspeakers (eq. 32.151). */
static void measure_ring(const Array *array, HoaTables *tables)
{
    double circumference = 0;
    for (int i = 0; i < array->count; i++) {
        circumference += array->weight[i];
    }
    for (int i = 0; i < array->count; i++) {
        tables->share[i] = (float)(array->weight[i] / circumference);
    }
    const int order = (array->count - 1) / 2;
    tables->order = order < MAX_ORDER ? order : MAX_ORDER;
    tables->modes = 2 * tables->order + 1;
}

/* How much of the sphere the loudspeakers near `lane` stand for, over how much of it is there. Both
 * are weighted by (1 - chord^2 / width^2)^3, whose mean over the sphere is width^2 / 16. */
static VECTORISED float local_cover(const Array *array, const float *share, int lane, float width)
{
    const float x = array->x[lane] / array->reach[lane];
    const float y = array->y[lane] / array->reach[lane];
    const float z = array->z[lane] / array->reach[lane];
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < array->lanes; i++) {
        const float cosine =
            (x * array->x[i] + y * array->y[i] + z * array->z[i]) / array->reach[i];
        const float near = greater(1 - 2 * (1 - cosine) / (width * width), 0);
        sum += share[i] * near * near * near;
    }
    return 16 * sum / (width * width);
}

/* Rescales the shares until they cover the sphere evenly wherever there are loudspeakers. */
static void spread_shares(const Array *array, float *share, float *cover)
{
    const Geometry *geometry = array->geometry;
    const float width = (float)fmin(NEIGHBOURHOOD * geometry->spacing / geometry->mean, 2);
    memcpy(share, array->present, sizeof *share * array->lanes);
    for (int round = 0; round < SHARE_ROUNDS; round++) {
        for (int i = 0; i < array->count; i++) {
            cover[i] = local_cover(array, share, i, width);
        }
        for (int i = 0; i < array->count; i++) {
            share[i] /= cover[i];
        }
    }
}

static Vec lane_direction(const Array *array, int lane)
{
    return vec_scale((Vec){array->x[lane], array->y[lane], array->z[lane]}, 1 / array->reach[lane]);
}

/* The least gains with those moments follow from the covariance of the loudspeakers' directions. */
static void set_dipoles(const Array *array, double covered, HoaTables *tables)
{
    Vec mean = {0};
    for (int i = 0; i < array->count; i++) {
        mean = vec_add(mean, vec_scale(lane_direction(array, i), tables->share[i] / covered));
    }
    const double raised = fmax(tables->lowest, 0);
    const double least = LEAST_VARIANCE * covered;
    Vec rows[3] = {
        {least, 0, 0}, {0, least, 0}, {0, 0, least + OVERHEAD_RESTRAINT * raised * raised}};
    for (int i = 0; i < array->count; i++) {
        const Vec offset = vec_sub(lane_direction(array, i), mean);
        rows[0] = vec_add(rows[0], vec_scale(offset, tables->share[i] * offset.x));
        rows[1] = vec_add(rows[1], vec_scale(offset, tables->share[i] * offset.y));
        rows[2] = vec_add(rows[2], vec_scale(offset, tables->share[i] * offset.z));
    }
    for (int axis = 0; axis < 3; axis++) {
        const Vec across = vec_cross(rows[(axis + 1) % 3], rows[(axis + 2) % 3]);
        const Vec inverse = vec_scale(across, 1 / vec_dot(across, rows[axis]));
        for (int i = 0; i < array->count; i++) {
            const Vec offset = vec_sub(lane_direction(array, i), mean);
            tables->dipoles[axis][i] = (float)(tables->share[i] * vec_dot(inverse, offset));
        }
    }
}

/* A sphere of L loudspeakers carries at most the orders below the root of L. */
static void measure_sphere(const Array *array, HoaTables *tables)
{
    spread_shares(array, tables->share, tables->dipoles[0]);
    double covered = 0;
    double squares = 0;
    double lowest = 1;
    for (int i = 0; i < array->count; i++) {
        covered += tables->share[i];
        squares += tables->share[i] * tables->share[i];
        lowest = fmin(lowest, array->z[i] / array->reach[i]);
    }
    const double whole_count = covered / squares;
    tables->order = (int)clamp(round(USABLE_ORDERS * sqrt(whole_count)) - 1, 1, MAX_ORDER);
    tables->modes = fmin(covered * (tables->order + 1) * (tables->order + 1), array->count);
    tables->lowest = covered < WHOLE_SPHERE ? lowest : -1;
    set_dipoles(array, covered, tables);
}

/* The inverse of the mean power, over the seats, of a wave that converges on them from all sides.
 * That wave is J0(k r) on a ring and sin(k r) / (k r) on a sphere. */
static double resolved_waves(const Array *array, double hz)
{
    const double radius = fmin(SEAT_RADIUS, 0.4 * array->geometry->nearest);
    const double x = 2 * M_PI * hz / array->layout->speed_of_sound * radius;
    const double square = SPHERE_FIT * x * x;
    const double waves =
        array->geometry->surface ? square / log1p(square) : 1 / (j0(x) * j0(x) + j1(x) * j1(x));
    return fmin(waves, array->count);
}

HoaTables *hoa_tables_new(const Array *array)
{
    HoaTables *tables = calloc(1, sizeof *tables);
    float *columns = lanes_alloc((size_t)COLUMNS * array->lanes, sizeof *columns);
    if (!tables || !columns) {
        free(tables);
        free(columns);
        return NULL;
    }
    tables->share = columns;
    for (int axis = 0; axis < 3; axis++) {
        tables->dipoles[axis] = columns + (axis + 1) * array->lanes;
    }
    if (array->geometry->surface) {
        measure_sphere(array, tables);
    } else {
        measure_ring(array, tables);
    }
    bessel_roots_find(&tables->roots, tables->order);
    for (int band = 0; band < BANDS; band++) {
        tables->resolved[band] = resolved_waves(array, ldexp(LOWEST_BAND_HZ, band));
    }
    return tables;
}

void hoa_tables_free(HoaTables *tables)
{
    if (tables) {
        free(tables->share);
        free(tables);
    }
}
