#include "drive/preview.h"

#include "drive/beams.h"
#include "model/suit.h"

_Static_assert((int)PREVIEW_BANDS == (int)BANDS, "a preview shows the filter's own bands");

/* Shows each array's main beam, and the filter of the one that has most of the power. */
static void describe(const Venue *venue, const BeamPlan *plan, const Drive *drive, Preview *preview)
{
    const Layout *layout = venue->layout;
    double most = -1;
    for (int i = 0; i < venue->array_count; drive += plan->arrays[i++].each) {
        const Array *array = venue->arrays[i];
        double power = 0;
        for (int lane = 0; lane < array->count; lane++) {
            const ptrdiff_t index = array->speakers[lane] - layout->speakers;
            const double gain = drive->gain[array->first_lane + lane];
            preview->gain[index] = gain;
            preview->delay[index] =
                (drive->base + drive->delay[array->first_lane + lane]) / layout->speed_of_sound;
            power += gain * gain / (array->range[lane] * array->range[lane]);
        }
        if (power > most && !array->listed->own_reference) {
            most = power;
            preview->array = i;
            preview->focus = drive->focus;
            preview->nearest = drive->nearest;
            for (int band = 0; band < BANDS; band++) {
                preview->prefilter_db[band] = drive->filter.band_db[band];
            }
        }
    }
}

static bool preview_pose(Work *work, const Pose *pose, Preview *preview)
{
    const Venue *venue = work->venue;
    const BeamPlan plan = beams_plan(venue, pose, &(Space){0}, MAX_BEAMS);
    Drive *drives = calloc(plan.count, sizeof *drives);
    float *columns = lanes_alloc((size_t)2 * plan.count * venue->all_lanes, sizeof *columns);
    const bool ready = plan.count > 0 && drives && columns;
    if (ready) {
        Drive *pointers[MAX_BEAMS];
        for (int i = 0; i < plan.count; i++) {
            drives[i].gain = columns + 2 * i * venue->all_lanes;
            drives[i].delay = drives[i].gain + venue->all_lanes;
            pointers[i] = &drives[i];
        }
        work->design = true;
        beams_drive(work, &plan, pose, pointers);
        describe(venue, &plan, drives, preview);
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
                    const PreviewTrims *trims, Preview *preview)
{
    Pose pose = drive_pose(source, acoustics);
    pose.wide = pose.diffusion = false;
    pose.type = pose.type == SOURCE_LFE ? SOURCE_PLANE : pose.type;
    double delays[MAX_ARRAYS] = {0};
    for (int i = 0; trims && i < layout->array_count; i++) {
        pose.send_offsets[i] = (float)(gain_from_db(trims->gain_db[i]) - 1);
        delays[i] = trims->delay_ms[i] / 1000 * layout->speed_of_sound;
    }
    Venue *venue = source->method == METHOD_WFS ? venue_new_for_wfs(layout) : venue_new(layout);
    Work work = {0};
    const bool ready = venue && work_init(&work, venue);
    work.array_delays = delays;
    const bool done = ready && preview_pose(&work, &pose, preview);
    work_release(&work);
    venue_free(venue);
    return done;
}
