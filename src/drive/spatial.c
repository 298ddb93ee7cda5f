#include "drive/spatial.h"

int spatial_taps(const Array *array)
{
    const int count = array->layout->spatial_filter.count;
    return count > 1 && !array->geometry->surface ? 2 * count - 1 : 1;
}

/* Each loudspeaker of `to` plays what its neighbour plays in `from`. */
static void shift(const Work *work, const int *neighbours, const Drive *from, Drive *to)
{
    const Array *array = work->array;
    drive_copy_settings(work, from, to);
    for (int i = 0; i < array->lanes; i++) {
        const int neighbour = i < array->count ? neighbours[i] : -1;
        to->gain[i] = neighbour < 0 ? 0 : from->gain[neighbour];
        to->delay[i] = from->delay[neighbour < 0 ? i : neighbour];
    }
}

static VECTORISED void scale(const Array *array, float weight, float *gain)
{
#pragma omp simd
    for (int i = 0; i < array->lanes; i++) {
        gain[i] *= weight;
    }
}

void spatial_spread(const Work *work, Drive *const *drives, int count)
{
    const Array *array = work->array;
    const double *weights = array->layout->spatial_filter.weights;
    const int taps = spatial_taps(array);
    /* Taps run 0, -1, +1, -2, +2 and so on: each is one step further than the last but one. */
    double sum = weights[0];
    for (int tap = 1; tap < taps; tap++) {
        const int nearer = tap > 2 ? tap - 2 : 0;
        for (int i = 0; i < count; i++) {
            shift(work, array->neighbours[tap % 2], drives[nearer * count + i],
                  drives[tap * count + i]);
        }
        sum += weights[(tap + 1) / 2];
    }
    /* Dividing by the sum keeps the level of a wave that leaves the array head on. */
    for (int i = 0; i < taps * count; i++) {
        const int distance = (i / count + 1) / 2;
        scale(array, (float)(weights[distance] / sum), drives[i]->gain);
    }
}
