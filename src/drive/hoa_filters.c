#include "drive/hoa_filters.h"

#include "drive/hoa_tables.h"
#include "model/units.h"

#include <complex.h>

enum { HALF_ORDER_SECTIONS = 2 };

/* In k radius. Order m of columns turns at m, and order 0 here. */
static const double ORDER_0_CORNER = 0.2;

/* At this ratio of radius to distance, a source makes a plane wave. */
static const double FAR_FIELD = 1e-4;

/* Where k radius is 1. */
static double radius_hz(const Array *array)
{
    return array->layout->speed_of_sound / (2 * M_PI * array->geometry->mean);
}

/* For monopoles, order n has the filter h_n(k R) / h_n(k radius): the product of
 * (s - ratio pole) / (s - pole). The poles never move, and no section has more than unit gain, so
 * any order is stable. */
static void set_sections(const Array *array, int order, double ratio, Filter *filter)
{
    const double unit_hz = radius_hz(array);
    filter->count = (order + 1) / 2;
    for (int i = 0; i < filter->count; i++) {
        const BesselRoot root = array->hoa->roots.of[order][i];
        const bool real = i == 0 && order % 2 == 1;
        filter->sections[i] = (Section){.hz = root.size * unit_hz,
                                        .damping = root.damping,
                                        .low = real ? ratio : ratio * ratio,
                                        .band = real ? 1 + ratio : root.damping * ratio,
                                        .high = 1};
    }
}

/* For each order m, adds `sign` times the dB by which the cylindrical Hankel function H_m(x)
 * exceeds the spherical h_m(x), both as factors of their far fields. */
static void add_cylinder_db(double x, double sign, int count, double *db)
{
    const double complex first = j0(x) - I * y0(x);
    /* Each step is the next order's function over this one's. */
    double complex cylinder_step = (j1(x) - I * y1(x)) / first;
    double complex sphere_step = 1 / x + I;
    double excess = cabs(first) * sqrt(M_PI * x / 2);
    for (int order = 0; order < count; order++) {
        db[order] += sign * 20 * log10(excess);
        excess *= cabs(cylinder_step) / cabs(sphere_step);
        cylinder_step = (2 * order + 2) / x - 1 / cylinder_step;
        sphere_step = (2 * order + 3) / x - 1 / sphere_step;
    }
}

/* Adds sqrt((s + corner) / (s + ratio corner)), in the Pade form whose poles and zeros are real and
 * alternate. The corner is in Hz. */
static void add_half_order(double corner, double ratio, Filter *filter)
{
    double places[4 * HALF_ORDER_SECTIONS];
    for (int i = 0; i < 4 * HALF_ORDER_SECTIONS; i++) {
        const double cosine = cos((i + 1) * M_PI / (8 * HALF_ORDER_SECTIONS + 2));
        places[i] = corner * (ratio + (1 - ratio) * cosine * cosine);
    }
    for (int i = 0; i < HALF_ORDER_SECTIONS; i++) {
        const double zeros[2] = {places[4 * i], places[4 * i + 2]};
        const double poles[2] = {places[4 * i + 1], places[4 * i + 3]};
        const double hz = sqrt(poles[0] * poles[1]);
        filter->sections[filter->count++] = (Section){.hz = hz,
                                                      .damping = (poles[0] + poles[1]) / hz,
                                                      .low = zeros[0] * zeros[1] / (hz * hz),
                                                      .band = (zeros[0] + zeros[1]) / hz,
                                                      .high = 1};
    }
}

static double sections_db(const Section *sections, int count, double hz)
{
    double gain = 1;
    for (int i = 0; i < count; i++) {
        const Section *section = &sections[i];
        const double w = hz / section->hz;
        gain *= hypot(section->low - section->high * w * w, section->band * w) /
                hypot(1 - w * w, section->damping * w);
    }
    return 20 * log10(gain);
}

/* For columns the filter is H_m(k R) / H_m(k radius) (Ahrens and Spors 2009, eq. 15), which has no
 * finite set of poles. It is the monopoles' filter, less half an order in the bass. The rest is
 * small, smooth and of minimum phase, so the octave gains can make it. */
static void adapt_to_columns(const Array *array, double ratio, Drive *const *drives, int count)
{
    const double unit_hz = radius_hz(array);
    for (int order = 0; order < count; order++) {
        add_half_order(fmax(order, ORDER_0_CORNER) * unit_hz, ratio, &drives[order]->filter);
    }
    for (int band = 0; band < BANDS; band++) {
        const double hz = ldexp(LOWEST_BAND_HZ, band);
        double db[MAX_ORDER + 1] = {0};
        add_cylinder_db(hz / unit_hz, -1, count, db);
        add_cylinder_db(hz / unit_hz / fmax(ratio, FAR_FIELD), 1, count, db);
        for (int order = 0; order < count; order++) {
            Filter *filter = &drives[order]->filter;
            const Section *half = filter->sections + filter->count - HALF_ORDER_SECTIONS;
            filter->band_db[band] +=
                (float)(db[order] - sections_db(half, HALF_ORDER_SECTIONS, hz));
        }
    }
}

void hoa_radial_filters(const Array *array, double ratio, Drive *const *drives, int count)
{
    for (int order = 0; order < count; order++) {
        set_sections(array, order, ratio, &drives[order]->filter);
    }
    if (array->layout->model == MODEL_LINE) {
        adapt_to_columns(array, ratio, drives, count);
    }
}

/* What the loudspeakers give in the treble where they add in power. */
static VECTORISED double power_of(const Work *work, Drive *const *drives, int count)
{
    const int lanes = work->array->lanes;
    float *sum = work->columns[0];
    memset(sum, 0, sizeof *sum * lanes);
    for (int order = 0; order < count; order++) {
        const float *gain = drives[order]->gain;
#pragma omp simd
        for (int i = 0; i < lanes; i++) {
            sum[i] += gain[i];
        }
    }
    float power = 0;
#pragma omp simd reduction(+ : power)
    for (int i = 0; i < lanes; i++) {
        power += sum[i] * sum[i];
    }
    return power;
}

/* The gains add up to 1 at the centre, but around it the treble adds in power. The more waves the
 * seats resolve, the more they miss those that a wide source leaves out, and then those beyond the
 * highest order. */
void hoa_treble(const Work *work, Drive *const *drives, int count, float band_db[BANDS])
{
    const HoaTables *tables = work->array->hoa;
    const double played = power_of(work, drives, count) * work->array->count;
    const double shortfall = tables->modes / played;
    for (int band = 0; band < BANDS; band++) {
        const double resolved = tables->resolved[band];
        const double noticed = fmin((resolved - 1) / fmax(tables->modes - 1, 1), 1);
        const double boost = (1 + (shortfall - 1) * noticed) * fmax(resolved / tables->modes, 1);
        band_db[band] = (float)(10 * log10(boost));
    }
}
