#include "drive/width.h"

enum { ALL_PASSES = 8 };

Pose width_pose(const Array *array, const Pose *pose, int copy)
{
    /* At full width the copies stand a quarter turn apart. */
    const double degrees = pose->width * (copy - (WIDTH_COPIES - 1) / 2.0) * 90;
    const Vec reference = array->reference;
    Pose result = *pose;
    result.position = vec_add(reference, vec_turn(vec_sub(pose->position, reference), degrees));
    result.direction = vec_turn(pose->direction, degrees);
    return result;
}

void width_filter(Filter *filter, int copy)
{
    /* Copies that mirror each other share an all-pass, so that neither side is favoured. The two
     * all-passes turn at different rates, and so are unrelated. */
    const bool outer = copy == 0 || copy == WIDTH_COPIES - 1;
    const int count = outer ? ALL_PASSES : ALL_PASSES - 3;
    memmove(filter->sections + count, filter->sections, sizeof(Section) * filter->count);
    for (int i = 0; i < count; i++) {
        const double damping = 4.0 / count;
        const double hz = 100 * exp2(7.7 * (i + 0.5) / count);
        filter->sections[i] = (Section){hz, damping, 1, -damping, 1};
    }
    filter->branch = count;
    filter->count += count;
    filter->dry = 1.0 / WIDTH_COPIES;
    filter->wet = (2 * copy < WIDTH_COPIES ? 1 : -1) * sqrt(3) / WIDTH_COPIES;
}
