#include "drive/preview.h"

#include "drive/beams.h"
#include "model/suit.h"

_Static_assert((int)PREVIEW_BANDS == (int)BANDS, "a preview shows the filter's own bands");

static void describe(const Array *array, const Drive *drive, Preview *preview)
{
    const Layout *layout = array->layout;
    preview->focus = drive->focus;
    preview->nearest = drive->nearest;
    for (int band = 0; band < BANDS; band++) {
        preview->prefilter_db[band] = drive->filter.band_db[band];
    }
    for (int lane = 0; lane < array->count; lane++) {
        const ptrdiff_t index = array->speakers[lane] - layout->speakers;
        preview->gain[index] = drive->gain[lane];
        preview->delay[index] = (drive->base + drive->delay[lane]) / layout->speed_of_sound;
    }
}

static bool preview_pose(Work *work, const Pose *pose, Preview *preview)
{
    const Array *array = work->array;
    const BeamPlan plan = beams_plan(array, pose, &(Space){0}, MAX_BEAMS);
    Drive *drives = calloc(plan.count, sizeof *drives);
    float *columns = lanes_alloc((size_t)2 * plan.count * array->all_lanes, sizeof *columns);
    const bool ready = drives && columns;
    if (ready) {
        Drive *pointers[MAX_BEAMS];
        for (int i = 0; i < plan.count; i++) {
            drives[i].gain = columns + 2 * i * array->all_lanes;
            drives[i].delay = drives[i].gain + array->all_lanes;
            pointers[i] = &drives[i];
        }
        work->design = true;
        beams_drive(work, &plan, pose, pointers);
        describe(array, drives, preview);
    }
    free(drives);
    free(columns);
    return ready;
}

bool preview_method_suits(const Layout *layout, Method method, Error *error)
{
    const char *problem = suit_problem(layout, method);
    return !problem || error_set(error, "\"%s\" %s; use \"wfs\", \"opsi\" or \"pan\"",
                                 source_params[KEY_METHOD].choices[method], problem);
}

bool preview_source(const Layout *layout, const Acoustics *acoustics, const Source *source,
                    Preview *preview)
{
    Pose pose = drive_pose(source, acoustics);
    pose.wide = pose.diffusion = false;
    pose.type = pose.type == SOURCE_LFE ? SOURCE_PLANE : pose.type;
    Array *array = source->method == METHOD_WFS ? array_new_for_wfs(layout) : array_new(layout);
    Work work = {0};
    const bool done = array && work_init(&work, array) && preview_pose(&work, &pose, preview);
    work_release(&work);
    array_free(array);
    return done;
}
