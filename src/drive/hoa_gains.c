#include "drive/hoa_gains.h"

#include "drive/hoa_tables.h"
#include "model/units.h"

/* A source below a dome spreads all round as it comes within this sine of straight down. */
static const double NADIR_ZONE = 0.6;

/* Under a dome the orders from this part of the highest on fade out. Cut off sharply, they would
 * send side lobes all over the sphere, which cancel only if the sphere is whole. */
static const double DOME_FULL_ORDERS = 0.5;

/* The least pressure that a dome is turned up to make good. */
static const double LEAST_PRESSURE = 0.25;

/* Order m gets the real part of the m-th power of each loudspeaker's turn from `side`. */
static VECTORISED void ring_gains(const Work *work, Vec side, Drive *const *drives, int count)
{
    const Array *array = work->array;
    float *real = work->columns[0];
    float *imaginary = work->columns[1];
    float *cosine = work->columns[2];
    float *sine = work->columns[3];
#pragma omp simd
    for (int i = 0; i < array->lanes; i++) {
        cosine[i] = (array->x[i] * (float)side.x + array->y[i] * (float)side.y) / array->reach[i];
        sine[i] = (array->y[i] * (float)side.x - array->x[i] * (float)side.y) / array->reach[i];
        real[i] = array->hoa->share[i];
        imaginary[i] = 0;
    }
    for (int order = 0; order < count; order++) {
        const float scale = order > 0 ? 2.0F : 1.0F;
        float *gain = drives[order]->gain;
#pragma omp simd
        for (int i = 0; i < array->lanes; i++) {
            gain[i] = scale * real[i];
            const float next = real[i] * cosine[i] - imaginary[i] * sine[i];
            imaginary[i] = real[i] * sine[i] + imaginary[i] * cosine[i];
            real[i] = next;
        }
    }
}

static double order_weight(const HoaTables *tables, int order)
{
    const double end = tables->order + 2;
    return tables->lowest > -1 ? 1 - smoothstep(order, DOME_FULL_ORDERS * end, end) : 1;
}

/* Order n gets (2n + 1) P_n(cosine of the angle from `side`), by Bonnet's recursion. */
static VECTORISED void sphere_gains(const Work *work, Vec side, Drive *const *drives, int count)
{
    const Array *array = work->array;
    const float square = (float)vec_dot(side, side);
    float *legendre = work->columns[0];
    float *before = work->columns[1];
    float *cosine = work->columns[2];
#pragma omp simd
    for (int i = 0; i < array->lanes; i++) {
        cosine[i] = (array->x[i] * (float)side.x + array->y[i] * (float)side.y +
                     array->z[i] * (float)side.z) /
                    array->reach[i];
        legendre[i] = array->hoa->share[i];
        before[i] = 0;
    }
    for (int order = 0; order < count; order++) {
        const float n = (float)order;
        const float scale = (2 * n + 1) * (float)order_weight(array->hoa, order);
        float *gain = drives[order]->gain;
#pragma omp simd
        for (int i = 0; i < array->lanes; i++) {
            gain[i] = scale * legendre[i];
            const float next = (2 * n + 1) * cosine[i] * legendre[i] - n * square * before[i];
            before[i] = legendre[i];
            legendre[i] = next / (n + 1);
        }
    }
}

/* Lifts a source that is below a dome to its rim. */
static Vec within_reach(const HoaTables *tables, Vec side)
{
    const double length = vec_length(side);
    if (side.z >= tables->lowest * length) {
        return side;
    }
    const double rim = sqrt(1 - tables->lowest * tables->lowest);
    Vec lifted = vec_scale(vec_unit(vec_flat(side), (Vec){0}), rim);
    lifted.z = tables->lowest;
    const double from_vertical = vec_length(vec_flat(side)) / length;
    const double zone = NADIR_ZONE * (tables->lowest < 0 ? rim : 1);
    const double sure = side.z < 0 && zone > 0 ? smoothstep(from_vertical, 0, zone) : 1;
    return vec_scale(lifted, sure * length);
}

/* What some gains make at the reference. */
typedef struct {
    double pressure;
    Vec velocity; /* reversed, so that it points at the source */
} Moments;

static VECTORISED Moments moments_of(const Array *array, const float *gain)
{
    float sum = 0;
    float x = 0;
    float y = 0;
    float z = 0;
#pragma omp simd reduction(+ : sum, x, y, z)
    for (int i = 0; i < array->lanes; i++) {
        const float scaled = gain[i] / array->reach[i];
        sum += gain[i];
        x += scaled * array->x[i];
        y += scaled * array->y[i];
        z += scaled * array->z[i];
    }
    return (Moments){sum, {x, y, z}};
}

static VECTORISED void correct(const Array *array, float scale, float even, Vec dipole, float *gain)
{
    const HoaTables *tables = array->hoa;
#pragma omp simd
    for (int i = 0; i < array->lanes; i++) {
        gain[i] = scale * gain[i] + even * tables->share[i] +
                  (float)dipole.x * tables->dipoles[0][i] +
                  (float)dipole.y * tables->dipoles[1][i] + (float)dipole.z * tables->dipoles[2][i];
    }
}

/* On a whole, even sphere only order 0 makes pressure at the centre, and only order 1 velocity.
 * This makes it so on any other, which keeps level and direction right there at every frequency. */
static void balance(const Array *array, Vec side, Drive *const *drives, int count)
{
    Moments made[MAX_ORDER + 1];
    double total = 0;
    for (int order = 0; order < count; order++) {
        made[order] = moments_of(array, drives[order]->gain);
        total += made[order].pressure;
    }
    const Moments even = moments_of(array, array->hoa->share);
    /* A dome lacks the loudspeakers for the lower part of a source near its rim. */
    const double scale =
        array->hoa->lowest > -1 ? 1 / fmax(total, LEAST_PRESSURE * even.pressure) : 1;
    /* A source at the centre plays evenly, so under a dome it comes from above. */
    const Vec all_round = vec_scale(even.velocity, (1 - vec_length(side)) / even.pressure);
    for (int order = 0; order < count; order++) {
        const double added = ((order == 0) - scale * made[order].pressure) / even.pressure;
        const Vec velocity =
            vec_add(vec_scale(made[order].velocity, scale), vec_scale(even.velocity, added));
        const Vec wanted = order == 0 ? all_round : vec_scale(side, order == 1);
        correct(array, (float)scale, (float)added, vec_sub(wanted, velocity), drives[order]->gain);
    }
}

void hoa_gains(const Work *work, Vec side, Drive *const *drives, int count)
{
    const Array *array = work->array;
    if (!array->geometry->surface) {
        ring_gains(work, side, drives, count);
        return;
    }
    const Vec reached = within_reach(array->hoa, side);
    sphere_gains(work, reached, drives, count);
    balance(array, reached, drives, count);
}
