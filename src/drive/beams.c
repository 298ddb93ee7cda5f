#include "drive/beams.h"

#include "drive/directivity.h"
#include "drive/hoa.h"
#include "drive/spatial.h"
#include "drive/subwoofer.h"
#include "drive/width.h"

static int subwoofer_beams(const Array *array)
{
    return array->layout->subwoofer_count > 0;
}

int beams_least(const Array *array)
{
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

BeamPlan beams_plan(const Array *array, const Pose *pose, int allowance)
{
    const int room = (allowance < MAX_BEAMS ? allowance : MAX_BEAMS) - subwoofer_beams(array);
    const int taps = spatial_taps(array);
    BeamPlan plan = {.method = wanted_method(array, pose)};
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
    plan.count = plan.each * plan.copies + subwoofer_beams(array);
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

void beams_drive(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    for (int copy = 0; copy < plan->copies; copy++) {
        const Pose place = plan->copies > 1 ? width_pose(array, pose, copy) : *pose;
        drive_copy(work, plan, &place, copy, drives + copy * plan->each);
    }
    if (subwoofer_beams(array)) {
        subwoofer_drive(work, pose, drives[plan->count - 1]);
        if (has_pattern(pose)) {
            directivity_apply(array, pose, drives[plan->count - 1]);
        }
    }
}
