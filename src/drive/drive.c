#include "drive/drive.h"

#include "model/units.h"

bool work_init(Work *work, const Venue *venue)
{
    *work = (Work){.venue = venue, .array = venue->main};
    float *memory = lanes_alloc((size_t)venue->all_lanes * WORK_COLUMNS, sizeof *memory);
    for (int i = 0; memory && i < WORK_COLUMNS; i++) {
        work->columns[i] = memory + i * venue->all_lanes;
    }
    return memory;
}

void work_release(Work *work)
{
    free(work->columns[0]);
    *work = (Work){0};
}

/* The metres that the wave travels to the array's reference. Where time does not follow distance, a
 * constant takes the place of the way to the venue's reference. That constant is large enough that
 * no loudspeaker has to play early. */
static double travel_to(const Array *array, const Pose *pose, double distance)
{
    const Layout *layout = array->layout;
    if (pose->type == SOURCE_POINT && pose->doppler) {
        return distance;
    }
    if (!array->listed->own_reference) {
        return layout->geometry.farthest;
    }
    const double further =
        pose->type == SOURCE_POINT
            ? distance - vec_distance(pose->position, layout->reference)
            : vec_dot(drive_travel(layout, pose), vec_sub(array->reference, layout->reference));
    return fmax(layout->geometry.farthest + further, 0);
}

Vec drive_travel(const Layout *layout, const Pose *pose)
{
    const Vec inward = vec_unit(vec_sub(layout->reference, pose->position), (Vec){0, -1, 0});
    return vec_unit(pose->direction, inward);
}

Target drive_target(const Array *array, const Pose *pose)
{
    static const double LEAST_DISTANCE = 0.01; /* metres */
    const Layout *layout = array->layout;
    Target target = {.at = array_point(array, pose->position)};
    target.distance = vec_length(target.at);
    double distance =
        layout_is_flat(layout) ? target.distance : vec_distance(pose->position, array->reference);
    const double travel = travel_to(array, pose, distance);
    if (pose->type != SOURCE_POINT) {
        const Vec toward = array_vector(array, vec_sub(layout->reference, pose->position));
        target.travel =
            vec_unit(array_vector(array, pose->direction), vec_unit(toward, (Vec){0, -1, 0}));
        target.at = vec_scale(target.travel, -2 * array->geometry->farthest);
        target.distance = array->geometry->mean;
        distance = layout->geometry.mean;
    }
    distance = fmax(fmax(distance, pose->law.near), LEAST_DISTANCE);
    target.level = pose->law.rolloff == 1 ? 1 / distance : pow(distance, -pose->law.rolloff);
    target.base = array->latency + fmin(travel + pose->delay * layout->speed_of_sound, MAX_TRAVEL);
    return target;
}

Pose drive_pose(const Source *source, const Acoustics *acoustics)
{
    return (Pose){
        .position = source->position,
        .direction = vec_unit(source->direction, (Vec){0}),
        .width = source->width,
        .room = acoustics->room.present ? gain_from_db(source->room_db) : 0,
        .directivity = source->directivity,
        .law = {acoustics->distance.rolloff,
                source->near > 0 ? source->near : acoustics->distance.near},
        .delay = source->delay_ms / 1000,
        .type = source_is_ambisonic(source) ? SOURCE_PLANE : source->type,
        .method = source->method,
        .doppler = source->doppler,
        .wide = source->width > 0,
        .reflects = room_has_walls(&acoustics->room) && source->room_db > MIN_GAIN_DB,
        .diffusion = source->diffusion,
    };
}

VECTORISED void drive_finish(const Array *array, const Target *target, double level, Drive *drive)
{
    drive->first = 0;
    drive->last = array->lanes;
    drive->base = target->base;
    float *gain = drive->gain;
    float *delay = drive->delay;
    const float scale = (float)level;
    const float earliest = (float)-target->base;
    /* Only an array without a pre-delay comes near its earliest. A corner there would click. */
    const float knee = (float)array->crossing / 2;
    const float *range = array->range;
    const float *reach = array->reach;
    const int lanes = whole_lanes(array->lanes);
#pragma omp simd
    for (int i = 0; i < lanes; i++) {
        const float wanted = delay[i] - (range[i] - reach[i]);
        delay[i] = wanted + soft_positive_float(earliest - wanted, knee);
        gain[i] *= scale * range[i] / reach[i];
    }
}

VECTORISED void drive_in_step(const Work *work, const Target *target, double level, Drive *drive)
{
    const Array *array = work->array;
#pragma omp simd
    for (int i = 0; i < array->lanes; i++) {
        drive->gain[i] *= array->reach[i] / array->carry[i];
        drive->delay[i] = -array->reach[i];
    }
    drive_finish(array, target, level, drive);
    drive->base = fmin(drive->base + array->fir_lag, array->latency + MAX_TRAVEL);
    drive->focus = drive->nearest = drive->sense = 0;
    if (work->design) {
        drive->filter = (Filter){0};
    }
}

void drive_copy_settings(const Work *work, const Drive *drive, Drive *copy)
{
    copy->first = drive->first;
    copy->last = drive->last;
    copy->base = drive->base;
    copy->focus = drive->focus;
    copy->nearest = drive->nearest;
    copy->sense = drive->sense;
    if (work->design) {
        copy->filter = drive->filter;
    }
}

VECTORISED void drive_scale(Drive *drive, double factor)
{
    float *gain = drive->gain + drive->first;
    const int count = whole_lanes(drive->last - drive->first);
    for (int i = 0; i < count; i++) {
        gain[i] *= (float)factor;
    }
}

void drive_crossover(Filter *filter, double hz, bool high_pass)
{
    const Section butterworth = {hz, M_SQRT2, !high_pass, 0, high_pass};
    filter->sections[filter->count++] = butterworth;
    filter->sections[filter->count++] = butterworth;
}
