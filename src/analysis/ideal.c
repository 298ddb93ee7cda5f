#include "analysis/ideal.h"

#include "analysis/interior.h"
#include "model/units.h"

static bool is_flat(const Source *source)
{
    return source->type != SOURCE_POINT && source->type != SOURCE_CENTER;
}

/* A center channel is a point 1 m behind the farthest loudspeaker. */
static Vec source_place(const Ideal *ideal)
{
    const Layout *layout = ideal->layout;
    if (ideal->source.type != SOURCE_CENTER) {
        return ideal->source.position;
    }
    const Vec travel = vec_unit(as_heard(layout, ideal->source.direction), (Vec){0, -1, 0});
    return vec_sub(layout->reference, vec_scale(travel, layout->geometry.farthest + 1));
}

static double source_distance(const Ideal *ideal, Vec seat)
{
    /* A focus is a spot of about this radius, not a point of infinite pressure. */
    const double focus_radius = 0.2;
    if (is_flat(&ideal->source)) {
        return ideal->layout->geometry.mean;
    }
    const Vec offset = as_heard(ideal->layout, vec_sub(seat, source_place(ideal)));
    return fmax(vec_length(offset), focus_radius);
}

double ideal_level(const Ideal *ideal, Vec seat)
{
    const Source *source = &ideal->source;
    const DistanceLaw *law = &ideal->acoustics.distance;
    const double near = source->near > 0 ? source->near : law->near;
    const double to_reference = source_distance(ideal, ideal->layout->reference);
    const double heard_at =
        source->type == SOURCE_POINT ? to_reference : ideal->layout->geometry.mean;
    const double at_reference =
        gain_from_db(source->gain_db) / pow(fmax(heard_at, near), law->rolloff);
    const double spreading = to_reference / source_distance(ideal, seat);
    return at_reference * (ideal->layout->model == MODEL_LINE ? sqrt(spreading) : spreading);
}

double ideal_pattern(const Ideal *ideal, Vec seat)
{
    /* Errors are measured against this, so a null is given a floor. */
    const double deepest_null = 0.03;
    const Source *source = &ideal->source;
    if (source->type != SOURCE_POINT || vec_length(source->direction) == 0) {
        return 1;
    }
    const double cosine = vec_dot(vec_unit(source->direction, (Vec){0}), ideal_travel(ideal, seat));
    return fmax(fabs(1 - source->directivity * (1 - cosine)), deepest_null);
}

Vec ideal_travel(const Ideal *ideal, Vec seat)
{
    const Source *source = &ideal->source;
    const Vec travel = is_flat(source) ? source->direction : vec_sub(seat, source_place(ideal));
    return vec_unit(as_heard(ideal->layout, travel), (Vec){0, -1, 0});
}

double ideal_direction_error(const Ideal *ideal, Vec seat, Vec flow)
{
    const Vec wanted = ideal_travel(ideal, seat);
    const Vec actual = as_heard(ideal->layout, flow);
    return atan2(vec_length(vec_cross(wanted, actual)), vec_dot(wanted, actual)) * 180 / M_PI;
}
