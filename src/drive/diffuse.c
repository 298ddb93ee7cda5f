/* WFS with a random phase above the aliasing frequency (Spors, Rabenstein and Ahrens 2008, section
 * 6.1), which smears the regular pattern of the aliases.
 *
 * The loudspeakers are dealt at random into groups. Each group is a beam with its own all-pass, so
 * a loudspeaker still plays one beam and its spectrum keeps its magnitude. */
#include "drive/method.h"
#include "drive/prefilter.h"
#include "drive/scatter.h"
#include "drive/wfs.h"
#include "model/units.h"

enum { GROUPS = 8, TURNS = 12 };

/* The all-pass makes its turns of phase between these: a factor of the aliasing frequency, and Hz.
 */
static const double LOWEST_TURN = 1.25;
static const double HIGHEST_TURN_HZ = 16000;

/* A turn's width, as a share of the step to the next. Wider turns would leave the groups alike. */
static const double TURN_WIDTH = 0.3;

static int count_diffuse(const Array *array)
{
    (void)array;
    return GROUPS;
}

/* Adds the group's sections to `filter`. Returns their delay at low frequencies, in metres. */
static double add_all_pass(const Array *array, int group, Filter *filter)
{
    const Layout *layout = array->layout;
    const double lowest = clamp(LOWEST_TURN * layout->geometry.aliasing_hz, 300, 10000);
    const double step = log(HIGHEST_TURN_HZ / lowest) / TURNS;
    const double damping = TURN_WIDTH * step;
    double seconds = 0;
    for (int turn = 0; turn < TURNS; turn++) {
        /* Each group takes its own slot of the step, and other neighbours in the next. */
        const int stride = 1 + 2 * (turn % (GROUPS / 2));
        const int slot = (group * stride + (int)(GROUPS * scatter(turn))) % GROUPS;
        const double hz = lowest * exp(step * (turn + (slot + 0.5) / GROUPS));
        filter->sections[filter->count++] = (Section){hz, damping, 1, -damping, 1};
        seconds += damping / (M_PI * hz);
    }
    return seconds * layout->speed_of_sound;
}

static VECTORISED void deal(const Array *array, int group, float lag, const Drive *whole,
                            Drive *part)
{
    const float earliest = (float)-whole->base;
#pragma omp simd
    for (int i = 0; i < array->lanes; i++) {
        part->gain[i] = (int)(array->lot[i] * GROUPS) == group ? whole->gain[i] : 0;
        part->delay[i] = greater(whole->delay[i] - lag, earliest);
    }
}

static void drive_diffuse(Work *work, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    const Target target = drive_target(array, pose);
    Drive *whole = drives[0];
    const Vec listener = wfs_wavefront(work, pose, &target, &array->layout->curve, whole);
    if (work->design) {
        prefilter_design_diffuse(array, listener, target.level, whole);
    }
    /* Group 0 is last, for it overwrites the whole. */
    for (int group = GROUPS - 1; group >= 0; group--) {
        Filter unused;
        unused.count = 0;
        if (group > 0) {
            drive_copy_settings(work, whole, drives[group]);
        }
        const double lag =
            add_all_pass(array, group, work->design ? &drives[group]->filter : &unused);
        deal(array, group, (float)lag, whole, drives[group]);
    }
}

const DriveMethod method_diffuse = {count_diffuse, drive_diffuse};
