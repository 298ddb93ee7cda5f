#include "drive/directivity.h"

/* Within about this many metres a ray loses its direction, and the pattern takes its mean. */
static const float CORE = 0.05F;

double directivity_at_reference(const Array *array, const Pose *pose)
{
    const Vec at = array_point(array, pose->position);
    const Vec lobe = vec_scale(array_vector(array, pose->direction), pose->directivity);
    return 1 - pose->directivity * vec_length(pose->direction) -
           vec_dot(lobe, at) / hypot(vec_length(at), CORE);
}

VECTORISED void directivity_apply(const Array *array, const Pose *pose, Drive *drive)
{
    const Vec at = array_point(array, pose->position);
    const Vec lobe = vec_scale(array_vector(array, pose->direction), pose->directivity);
    const double to_reference = -vec_dot(lobe, at) / hypot(vec_length(at), CORE);
    const double own_ray = drive->sense * drive->sense;
    const float shared =
        (float)(1 - pose->directivity * vec_length(pose->direction) + (1 - own_ray) * to_reference);
    const Vec along = vec_scale(lobe, copysign(own_ray, drive->sense));
    float *gain = drive->gain + drive->first;
#pragma omp simd
    for (int i = 0; i < array->lanes; i++) {
        const float x = array->x[i] - (float)at.x;
        const float y = array->y[i] - (float)at.y;
        const float z = array->z[i] - (float)at.z;
        const float forward = x * (float)along.x + y * (float)along.y + z * (float)along.z;
        gain[i] *= shared + forward / sqrtf(x * x + y * y + z * z + CORE * CORE);
    }
}
