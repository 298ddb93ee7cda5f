#include "drive/beams.h"

#include "drive/directivity.h"
#include "drive/hoa.h"
#include "drive/spatial.h"
#include "drive/subwoofer.h"
#include "drive/width.h"

static const double LEEWAY = 0.1;

static int subwoofer_beams(const Array *array)
{
    return array->layout->subwoofer_count > 0;
}

int beams_least(const Venue *venue)
{
    const Array *array = venue->main;
    return spatial_taps(array) + subwoofer_beams(array);
}

static const DriveMethod *wanted_method(const Array *array, const Pose *pose)
{
    static const DriveMethod *const methods[METHOD_COUNT] = {
        [METHOD_WFS] = &method_wfs, [METHOD_OPSI] = &method_opsi, [METHOD_PAN] = &method_pan,
        [METHOD_HOA] = &method_hoa, [METHOD_SDM] = &method_sdm,
    };
    const DriveMethod *method = array->suits[pose->method] ? methods[pose->method] : &method_wfs;
    return method == &method_wfs && pose->diffusion ? &method_diffuse : method;
}

BeamPlan beams_plan(const Venue *venue, const Pose *pose, const Space *space, int allowance)
{
    const Array *array = venue->main;
    const int room = (allowance < MAX_BEAMS ? allowance : MAX_BEAMS) - subwoofer_beams(array);
    const int taps = spatial_taps(array);
    if (pose->type == SOURCE_LFE) {
        /* Without subwoofers, the array plays it. */
        const int own = !subwoofer_beams(array);
        return (BeamPlan){
            .method = &method_wfs, .own = own, .each = own, .copies = own, .count = 1};
    }
    BeamPlan plan = {.method = wanted_method(array, pose), .space = *space};
    if (plan.method->count(array) * taps > room) {
        plan.method = &method_wfs;
    }
    plan.own = plan.method->count(array);
    const bool wfs_bass = plan.method != &method_pan && plan.method != &method_hoa;
    if (wfs_bass && (plan.own + hoa_bass_count(array)) * taps <= room) {
        plan.bass = hoa_bass_count(array);
    }
    plan.each = (plan.own + plan.bass) * taps;
    plan.copies = pose->wide && WIDTH_COPIES * plan.each <= room ? WIDTH_COPIES : 1;
    if (pose->reflects && pose->type == SOURCE_POINT) {
        plan.mirrors = (int)fmin(space->count, room - plan.each * plan.copies);
    }
    plan.count = plan.each * plan.copies + plan.mirrors + subwoofer_beams(array);
    return plan;
}

static bool has_pattern(const Pose *pose)
{
    return pose->directivity > 0 && pose->type == SOURCE_POINT;
}

static void drive_copy(Work *work, const BeamPlan *plan, const Pose *pose, int copy,
                       Drive *const *drives)
{
    const Array *array = work->array;
    const int count = plan->own + plan->bass;
    for (int i = 0; i < count; i++) {
        drives[i]->uneven = drives[i]->depth = 0;
    }
    plan->method->drive(work, pose, drives);
    if (plan->bass > 0) {
        hoa_bass_drive(work, pose, drives, plan->own);
    }
    for (int i = 0; has_pattern(pose) && i < count; i++) {
        directivity_apply(array, pose, drives[i]);
    }
    for (int i = 0; work->design && i < count; i++) {
        if (plan->copies > 1) {
            width_filter(&drives[i]->filter, copy);
        }
        if (subwoofer_beams(array)) {
            drive_crossover(&drives[i]->filter, array->layout->crossover_hz, true);
        }
    }
    if (plan->each > count) {
        spatial_spread(work, drives, count);
    }
}

static void drive_direct(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    for (int copy = 0; copy < plan->copies; copy++) {
        const Pose place = plan->copies > 1 ? width_pose(array, pose, copy) : *pose;
        drive_copy(work, plan, &place, copy, drives + copy * plan->each);
    }
    if (subwoofer_beams(array)) {
        subwoofer_drive(work, pose, plan->copies > 0 ? drives[0] : NULL, drives[plan->count - 1]);
        if (has_pattern(pose)) {
            directivity_apply(work->venue->subwoofers, pose, drives[plan->count - 1]);
        }
    }
}

/* A bed's centre is a point just behind the array, with the level and time of its plane waves. */
static void drive_center(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    const Target plane = drive_target(array, pose);
    const Vec outward = vec_scale(plane.travel, -(array->geometry->farthest + 1));
    const Pose point = {.position = vec_add(array->reference, outward),
                        .width = pose->width,
                        .law = {.rolloff = 0, .near = 1},
                        .type = SOURCE_POINT};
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
    if (work->design && plan->copies > 0) {
        drive_crossover(&drives[0]->filter, LFE_HZ, false);
    }
}

void beams_drive(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    if (pose->type == SOURCE_CENTER || pose->type == SOURCE_LFE) {
        (pose->type == SOURCE_LFE ? drive_effects : drive_center)(work, plan, pose, drives);
        return;
    }
    drive_direct(work, plan, pose, drives);
    const int direct = plan->each * plan->copies;
    for (int i = 0; work->design && i < direct; i++) {
        space_absorb(&plan->space, array, pose, &drives[i]->filter);
    }
    for (int i = 0; i < plan->mirrors; i++) {
        space_drive_mirror(work, &plan->space, pose, i, drives[direct + i]);
        if (work->design && subwoofer_beams(array)) {
            drive_crossover(&drives[direct + i]->filter, array->layout->crossover_hz, true);
        }
    }
}

/* A whole wavefront changes its timbre only as its distance from the array changes. */
double beams_leeway(const BeamPlan *plan, Drive *const *drives)
{
    double clearance = MAX_TRAVEL;
    for (int i = 0; i < plan->each * plan->copies; i++) {
        clearance = fmin(clearance, drives[i]->uneven > 0 ? 0 : fabs(drives[i]->depth));
    }
    return LEEWAY * clearance;
}
