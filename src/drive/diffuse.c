/* WFS with a random phase above the aliasing frequency (Spors, Rabenstein and Ahrens 2008, section
 * 6.1), which smears the regular pattern of the aliases. The loudspeakers are dealt at random into
 * groups, each with its own all-pass. */
#include "drive/deal.h"
#include "drive/method.h"
#include "drive/prefilter.h"
#include "drive/scatter.h"
#include "drive/wfs.h"
#include "model/units.h"

/* The all-pass makes its turns of phase between these: a factor of the aliasing frequency, and Hz.
 */
static const double LOWEST_TURN = 1.25;
static const double HIGHEST_TURN_HZ = 16000;

/* A turn's width, as a share of the step to the next. Wider turns would leave the groups alike. */
static const double TURN_WIDTH = 0.3;

static int count_diffuse(const Array *array)
{
    (void)array;
    return LOTS;
}

static AllPass all_pass_of(const Array *array, int group)
{
    const double lowest = clamp(LOWEST_TURN * array->geometry->aliasing_hz, 300, 10000);
    const double step = log(HIGHEST_TURN_HZ / lowest) / MAX_TURNS;
    AllPass all_pass = {.turns = MAX_TURNS, .damping = TURN_WIDTH * step};
    for (int turn = 0; turn < MAX_TURNS; turn++) {
        /* Each group takes its own slot of the step, and other neighbours in the next. */
        const int stride = 1 + 2 * (turn % (LOTS / 2));
        const int slot = (group * stride + (int)(LOTS * scatter(turn))) % LOTS;
        all_pass.hz[turn] = lowest * exp(step * (turn + (slot + 0.5) / LOTS));
    }
    return all_pass;
}

static void drive_diffuse(Work *work, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    const Target target = drive_target(array, pose);
    Drive *whole = drives[0];
    const Vec listener = wfs_wavefront(work, pose, &target, &array->curve, whole);
    if (work->design) {
        prefilter_design_diffuse(work, listener, target.level, whole);
    }
    /* Group 0 is last, for it overwrites the whole. */
    for (int group = LOTS - 1; group >= 0; group--) {
        const AllPass all_pass = all_pass_of(array, group);
        /* Starting early by its lag leaves the bass as it was. */
        deal_group(work, array->lot, group, &all_pass, all_pass_lag(array, &all_pass), whole,
                   drives[group]);
    }
}

const DriveMethod method_diffuse = {count_diffuse, drive_diffuse};
