#include "drive/beams.h"

#include "drive/directivity.h"
#include "drive/edge.h"
#include "drive/hoa.h"
#include "drive/overlap.h"
#include "drive/share.h"
#include "drive/spatial.h"
#include "drive/subwoofer.h"
#include "drive/width.h"
#include "model/units.h"

/* A filter holds while the source moves along the array by this share of its distance from it. A
 * focus's changes faster, as seats enter and leave its beam. */
static const double LEEWAY = 0.6;
static const double FOCUS_LEEWAY = 0.3;

/* Where arrays share a source, it holds for at most this share of its distance from the reference.
 */
static const double SHARED_LEEWAY = 0.05;

static int subwoofer_beams(const Venue *venue)
{
    return venue->subwoofers != NULL;
}

int beams_least(const Venue *venue)
{
    int count = subwoofer_beams(venue);
    for (int i = 0; i < venue->array_count; i++) {
        count += spatial_taps(venue->arrays[i]);
    }
    return count;
}

/* Few domes are dense enough for a wavefront, even if they do not count as sparse. */
static Method automatic_method(const Array *array)
{
    const Geometry *geometry = array->geometry;
    return geometry->sparse || (geometry->surface && geometry->closed) ? METHOD_PAN : METHOD_WFS;
}

static const DriveMethod *wanted_method(const Array *array, const Pose *pose)
{
    static const DriveMethod *const methods[METHOD_COUNT] = {
        [METHOD_WFS] = &method_wfs, [METHOD_OPSI] = &method_opsi, [METHOD_PAN] = &method_pan,
        [METHOD_HOA] = &method_hoa, [METHOD_SDM] = &method_sdm,
    };
    const Method chosen =
        pose->method == METHOD_AUTO ? automatic_method(array) : (Method)pose->method;
    const DriveMethod *method = array->suits[chosen] ? methods[chosen] : &method_wfs;
    return method == &method_wfs && pose->diffusion ? &method_diffuse : method;
}

/* What a source has on each array, from the most beams to the fewest. */
typedef enum { WITH_EXTRAS, OWN_METHOD, PLAIN_WFS } Allowed;

static void plan_arrays(const Venue *venue, const Pose *pose, Allowed allowed, BeamPlan *plan)
{
    plan->each = 0;
    for (int i = 0; i < venue->array_count; i++) {
        const Array *array = venue->arrays[i];
        ArrayPlan *part = &plan->arrays[i];
        part->method = allowed == PLAIN_WFS ? &method_wfs : wanted_method(array, pose);
        part->own = part->method->count(array);
        const bool wfs_bass = part->method != &method_pan && part->method != &method_hoa;
        part->bass = allowed == WITH_EXTRAS && wfs_bass ? hoa_bass_count(array) : 0;
        const bool one_wavefront = wfs_bass && part->method != &method_diffuse;
        part->edge = allowed == WITH_EXTRAS && one_wavefront && array->cancels_edges;
        part->each = (part->own + part->bass + part->edge) * spatial_taps(array);
        plan->each += part->each;
    }
}

/* Without subwoofers, the arrays play the effects channel. */
static BeamPlan plan_effects(const Venue *venue)
{
    if (subwoofer_beams(venue)) {
        return (BeamPlan){.count = 1};
    }
    BeamPlan plan = {.each = venue->array_count, .copies = 1, .count = venue->array_count};
    for (int i = 0; i < venue->array_count; i++) {
        plan.arrays[i] = (ArrayPlan){.method = &method_wfs, .own = 1, .each = 1};
    }
    return plan;
}

BeamPlan beams_plan(const Venue *venue, const Pose *pose, const Space *space, int allowance)
{
    if (pose->type == SOURCE_LFE) {
        return plan_effects(venue);
    }
    const int room = (allowance < MAX_BEAMS ? allowance : MAX_BEAMS) - subwoofer_beams(venue);
    BeamPlan plan = {.space = *space};
    plan_arrays(venue, pose, WITH_EXTRAS, &plan);
    for (Allowed allowed = OWN_METHOD; allowed <= PLAIN_WFS && plan.each > room; allowed++) {
        plan_arrays(venue, pose, allowed, &plan);
    }
    plan.copies = pose->wide && WIDTH_COPIES * plan.each <= room ? WIDTH_COPIES : 1;
    if (pose->reflects && pose->type == SOURCE_POINT) {
        const int fitting = (room - plan.each * plan.copies) / venue->array_count;
        plan.mirrors = fitting < space->count ? fitting : space->count;
    }
    plan.count =
        plan.each * plan.copies + plan.mirrors * venue->array_count + subwoofer_beams(venue);
    return plan;
}

static bool has_pattern(const Pose *pose)
{
    return pose->directivity > 0 && pose->type == SOURCE_POINT;
}

/* Until leave_array(), the work and the drives see only this array's lanes. */
static void enter_array(Work *work, const Array *array, Drive *const *drives, int count)
{
    work->array = array;
    for (int i = 0; i < count; i++) {
        drives[i]->gain += array->first_lane;
        drives[i]->delay += array->first_lane;
        drives[i]->uneven = drives[i]->ahead = drives[i]->depth = 0;
        drives[i]->source = (Vec){0};
    }
}

static void leave_array(Work *work, Drive *const *drives, int count)
{
    const Array *array = work->array;
    for (int i = 0; i < count; i++) {
        drives[i]->gain -= array->first_lane;
        drives[i]->delay -= array->first_lane;
        drives[i]->first = array->first_lane;
        drives[i]->last = array->first_lane + array->lanes;
    }
    work->array = work->venue->main;
}

/* The beams of an array without a share keep their filters and keep time, ready to come back. */
static void keep_silent(const Array *array, const Pose *pose, Drive *const *drives, int count)
{
    const double base = drive_target(array, pose).base;
    for (int i = 0; i < count; i++) {
        memset(drives[i]->gain, 0, sizeof(float) * array->lanes);
        drives[i]->base = base;
    }
}

/* Gives the beams of array `index` their share, and the array's own gain and delay. */
static void apply_share(const Work *work, int index, double share, Drive *const *drives, int count)
{
    const Array *array = work->venue->arrays[index];
    const double gain = share * array->gain;
    const double delay = array->delay + (work->array_delays ? work->array_delays[index] : 0);
    for (int i = 0; gain != 1 && i < count; i++) {
        drive_scale(drives[i], gain);
    }
    for (int i = 0; delay > 0 && i < count; i++) {
        drives[i]->base = fmin(drives[i]->base + delay, array->latency + MAX_TRAVEL);
    }
}

static void drive_array(Work *work, const ArrayPlan *part, const Pose *pose, Drive *const *drives)
{
    part->method->drive(work, pose, drives);
    if (part->bass > 0) {
        hoa_bass_drive(work, pose, drives, part->own);
    }
    const int count = part->own + part->bass + part->edge;
    if (part->edge) {
        edge_drive(work, pose, drives[0], drives[count - 1]);
    }
    for (int i = 0; has_pattern(pose) && i < count; i++) {
        directivity_apply(work->array, pose, drives[i]);
    }
    if (part->each > count) {
        spatial_spread(work, drives, count);
    }
}

/* One place of the source on every array: a copy of it, or with `mirror` from 0 up a mirror source.
 */
static void drive_place(Work *work, const BeamPlan *plan, const Pose *pose, int mirror,
                        Drive *const *drives)
{
    const Venue *venue = work->venue;
    const Pose place = mirror < 0 ? *pose : space_mirror_pose(&plan->space, venue, pose, mirror);
    const bool silent = mirror >= 0 && !space_reflects(&plan->space, venue, pose);
    const Shares shares = silent ? (Shares){{0}} : share_source(venue, &place);
    const bool quick = work->quick;
    int starts[MAX_ARRAYS + 1] = {0};
    for (int i = 0; i < venue->array_count; i++) {
        const int count = mirror < 0 ? plan->arrays[i].each : 1;
        Drive *const *own = drives + starts[i];
        starts[i + 1] = starts[i] + count;
        enter_array(work, venue->arrays[i], own, count);
        work->quick = quick || shares.of[i] == 0;
        if (shares.of[i] == 0 && !work->design) {
            keep_silent(work->array, &place, own, count);
        } else if (mirror < 0) {
            drive_array(work, &plan->arrays[i], pose, own);
        } else {
            space_drive_mirror(work, &plan->space, pose, mirror, own[0]);
        }
        leave_array(work, own, count);
    }
    work->quick = quick;
    if (work->design && !silent && venue->sharing_count > 1) {
        overlap_correct(work, &shares, drives, starts);
    }
    for (int i = 0; i < venue->array_count; i++) {
        apply_share(work, i, shares.of[i] * (1 + pose->send_offsets[i]), drives + starts[i],
                    starts[i + 1] - starts[i]);
    }
}

/* The array's beam that the subwoofers must keep in phase with. */
static const Drive *main_beam(const Venue *venue, const BeamPlan *plan, Drive *const *drives)
{
    int start = 0;
    for (int i = 0; i < venue->layout->main_array; i++) {
        start += plan->arrays[i].each;
    }
    return plan->copies > 0 ? drives[start] : NULL;
}

static void drive_direct(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives)
{
    const Venue *venue = work->venue;
    for (int copy = 0; copy < plan->copies; copy++) {
        const Pose place = plan->copies > 1 ? width_pose(venue->main, pose, copy) : *pose;
        Drive *const *own = drives + copy * plan->each;
        drive_place(work, plan, &place, -1, own);
        for (int i = 0; work->design && plan->copies > 1 && i < plan->each; i++) {
            width_filter(&own[i]->filter, copy);
        }
    }
    if (subwoofer_beams(venue)) {
        subwoofer_drive(work, pose, main_beam(venue, plan, drives), drives[plan->count - 1]);
        if (has_pattern(pose)) {
            directivity_apply(venue->subwoofers, pose, drives[plan->count - 1]);
        }
    }
}

/* A bed's centre is a point just behind the array, with the level and time of its plane waves. */
static void drive_center(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives)
{
    const Layout *layout = work->venue->layout;
    const Target plane = drive_target(work->venue->main, pose);
    const Vec travel = layout_is_flat(layout) ? plane.travel : drive_travel(layout, pose);
    Pose point = *pose;
    point.position = vec_sub(layout->reference, vec_scale(travel, layout->geometry.farthest + 1));
    point.direction = (Vec){0};
    point.directivity = 0;
    point.law = (DistanceLaw){.rolloff = 0, .near = 1};
    point.type = SOURCE_POINT;
    point.doppler = false;
    drive_direct(work, plan, &point, drives);
    for (int i = 0; i < plan->count; i++) {
        drive_scale(drives[i], plane.level);
    }
}

static void drive_effects(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives)
{
    Pose plane = *pose;
    plane.type = SOURCE_PLANE;
    drive_direct(work, plan, &plane, drives);
    for (int i = 0; work->design && i < plan->each; i++) {
        drive_crossover(&drives[i]->filter, LFE_HZ, false);
    }
}

static void drive_source(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives)
{
    if (pose->type == SOURCE_LFE) {
        drive_effects(work, plan, pose, drives);
    } else if (pose->type == SOURCE_CENTER) {
        drive_center(work, plan, pose, drives);
    } else {
        drive_direct(work, plan, pose, drives);
        for (int i = 0; work->design && i < plan->each * plan->copies; i++) {
            space_absorb(&plan->space, work->venue->main, pose, &drives[i]->filter);
        }
    }
}

/* A part's beams on the arrays, from `first` up to `end`. */
typedef struct {
    int first, end;
} BeamRange;

static BeamRange range_of(const Venue *venue, const BeamPlan *plan, BeamPart part)
{
    const int direct = plan->each * plan->copies;
    return part == BEAMS_DIRECT ? (BeamRange){0, direct}
                                : (BeamRange){direct, direct + plan->mirrors * venue->array_count};
}

BeamPart beams_part_of(const Venue *venue, const BeamPlan *plan, int beam)
{
    const BeamRange mirrors = range_of(venue, plan, BEAMS_MIRRORS);
    return beam >= mirrors.first && beam < mirrors.end ? BEAMS_MIRRORS : BEAMS_DIRECT;
}

void beams_drive_part(Work *work, const BeamPlan *plan, BeamPart part, const Pose *pose,
                      Drive *const *drives)
{
    const Venue *venue = work->venue;
    const BeamRange range = range_of(venue, plan, part);
    if (part == BEAMS_DIRECT) {
        drive_source(work, plan, pose, drives);
    }
    for (int i = 0; part == BEAMS_MIRRORS && i < plan->mirrors; i++) {
        drive_place(work, plan, pose, i, drives + range.first + i * venue->array_count);
    }
    for (int i = range.first; work->design && subwoofer_beams(venue) && i < range.end; i++) {
        drive_crossover(&drives[i]->filter, venue->layout->crossover_hz, true);
    }
}

void beams_drive(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives)
{
    beams_drive_part(work, plan, BEAMS_DIRECT, pose, drives);
    beams_drive_part(work, plan, BEAMS_MIRRORS, pose, drives);
}

/* A whole wavefront changes its timbre only as its distance from the array changes. */
VECTORISED double beams_leeway(const Venue *venue, const BeamPlan *plan, BeamPart part,
                               Drive *const *drives)
{
    const BeamRange range = range_of(venue, plan, part);
    double leeway = MAX_TRAVEL;
    for (int i = range.first; i < range.end; i++) {
        const Drive *drive = drives[i];
        const bool sounds = lanes_peak(drive->gain + drive->first, drive->last - drive->first) > 0;
        if (sounds) {
            const double share = drive->depth > 0 ? LEEWAY : FOCUS_LEEWAY;
            leeway = fmin(leeway, share * (1 - drive->uneven) * fabs(drive->depth));
        }
        if (sounds && plan->arrays[1].each > 0) {
            leeway = fmin(leeway, SHARED_LEEWAY * vec_length(drive->source));
        }
    }
    return leeway;
}
