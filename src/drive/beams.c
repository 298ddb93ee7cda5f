#include "drive/beams.h"

#include "drive/subwoofer.h"
#include "drive/width.h"

static int subwoofer_beams(const Array *array)
{
    return array->layout->subwoofer_count > 0;
}

int beams_least(const Array *array)
{
    return 1 + subwoofer_beams(array);
}

BeamPlan beams_plan(const Array *array, const Pose *pose, int allowance)
{
    const int room = (allowance < MAX_BEAMS ? allowance : MAX_BEAMS) - subwoofer_beams(array);
    BeamPlan plan = {.method = &method_wfs};
    plan.each = plan.method->count(array);
    plan.copies = pose->wide && WIDTH_COPIES * plan.each <= room ? WIDTH_COPIES : 1;
    plan.count = plan.each * plan.copies + subwoofer_beams(array);
    return plan;
}

void beams_drive(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    for (int copy = 0; copy < plan->copies; copy++) {
        Drive *const *own = drives + copy * plan->each;
        const Pose place = plan->copies > 1 ? width_pose(array, pose, copy) : *pose;
        plan->method->drive(work, &place, own);
        for (int i = 0; work->design && i < plan->each; i++) {
            if (plan->copies > 1) {
                width_filter(&own[i]->filter, copy);
            }
            if (subwoofer_beams(array)) {
                drive_crossover(&own[i]->filter, array->layout->crossover_hz, true);
            }
        }
    }
    if (subwoofer_beams(array)) {
        subwoofer_drive(work, pose, drives[plan->count - 1]);
    }
}
