#include "model/glide.h"

#include <stddef.h>

#define NEARLY_UNIT 0.999
#define NEARLY_PARALLEL 1e-6

const char *const easing_names[] = {"linear", "in", "out", "in_out", NULL};

Vec glide_direction(const Glide *glide, double time)
{
    const double share = glide_share(glide, time);
    const Vec from = glide->from;
    if (share == 1 || vec_length(from) < NEARLY_UNIT || vec_length(glide->to) < NEARLY_UNIT) {
        return glide_value(glide, time);
    }
    const double cosine = clamp(vec_dot(from, glide->to), -1, 1);
    const Vec left = vec_unit((Vec){-from.y, from.x, 0}, (Vec){1, 0, 0});
    const Vec across = vec_sub(glide->to, vec_scale(from, cosine));
    const Vec side = vec_length(across) > NEARLY_PARALLEL ? vec_unit(across, left) : left;
    const double angle = share * acos(cosine);
    return vec_add(vec_scale(from, cos(angle)), vec_scale(side, sin(angle)));
}
