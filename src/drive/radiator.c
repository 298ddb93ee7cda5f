#include "drive/radiator.h"

/* A dipole is not turned up to make good a smaller cosine than this. Its gain then falls to zero
 * with the cosine, so that a loudspeaker still joins a wave without a step. */
static const float GRAZING = 0.2F;

double radiator_carry(const Layout *layout, Vec reference, const Speaker *speaker)
{
    if (layout->model == MODEL_MONOPOLE) {
        return 1;
    }
    const Vec inward = vec_sub(reference, speaker->position);
    const float distance = (float)fmax(vec_length(inward), 0.1);
    const float ahead = (float)vec_dot(inward, speaker->normal);
    return greater(radiator_factor(layout->model, ahead, distance), GRAZING);
}

/* A dipole brings the cosine with it. A column's wave is cylindrical: w cos(phi) / sqrt(r). */
static VECTORISED void adapt(const Array *array, const Listener *listener, Vec centre, Wave *wave)
{
    const float dipole = array->layout->model == MODEL_DIPOLE ? 1 : 0;
    float *gain = wave->gain;
    float power = 0;
#pragma omp simd reduction(+ : power)
    for (int i = 0; i < array->lanes; i++) {
        const float x = array->x[i] - (float)centre.x;
        const float y = array->y[i] - (float)centre.y;
        const float z = array->z[i] - (float)centre.z;
        const float r = sqrtf(x * x + y * y + z * z + 1e-4F);
        const float cosine = fabsf(x * array->nx[i] + y * array->ny[i] + z * array->nz[i]) / r;
        const float within = greater(2 * GRAZING - cosine, 0);
        gain[i] *= dipole > 0 ? 1 / (cosine + within * within / (4 * GRAZING)) : sqrtf(r);
        power += gain[i] * gain[i] / (listener->reach[i] * listener->reach[i]);
    }
    wave->power = power;
}

void radiator_adapt(const Array *array, const Listener *listener, Vec centre, Wave *wave)
{
    if (array->layout->model != MODEL_MONOPOLE) {
        adapt(array, listener, centre, wave);
    }
}

VECTORISED double radiator_power(const Array *array, const Listener *listener, const float *gain)
{
    const float dipole = array->layout->model == MODEL_DIPOLE ? 1 : 0;
    const float x = (float)listener->at.x;
    const float y = (float)listener->at.y;
    const float z = (float)listener->at.z;
    float power = 0;
#pragma omp simd reduction(+ : power)
    for (int i = 0; i < array->lanes; i++) {
        const float reach = listener->reach[i];
        const float ahead = (x - array->x[i]) * array->nx[i] + (y - array->y[i]) * array->ny[i] +
                            (z - array->z[i]) * array->nz[i];
        const float factor = dipole > 0 ? radiator_factor(MODEL_DIPOLE, ahead, reach)
                                        : radiator_factor(MODEL_LINE, ahead, reach);
        const float pressure = gain[i] * greater(factor, GRAZING) / reach;
        power += pressure * pressure;
    }
    return power;
}
