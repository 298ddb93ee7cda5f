/* Optimised phantom source imaging (Spors, Rabenstein and Ahrens 2008, section 6.1): WFS below the
 * aliasing frequency, and panning above it.
 *
 * Two neighbours that play the same treble comb it worse than WFS does, for their notches are
 * octaves wide. So every other loudspeaker's phase turns once in each third of an octave, and the
 * pair adds in power in every such band at every seat. */
#include "drive/deal.h"
#include "drive/method.h"
#include "model/units.h"

enum { BELOW, EVEN, ODD, OPSI_BEAMS };

/* The turns start clear of the crossover, and of the range in which the ear locates by phase. */
static const double LOWEST_TURN = 1.8; /* times the crossover */
static const double LOWEST_TURN_HZ = 1500;
static const double HIGHEST_TURN_HZ = 20000;
static const double THIRD_OCTAVE = 1.26;
static const double TURN_WIDTH = 0.2; /* wide enough that the phase turns evenly */

static int count_opsi(const Array *array)
{
    (void)array;
    return OPSI_BEAMS;
}

static AllPass third_octave_turns(double crossover_hz)
{
    AllPass all_pass = {.damping = TURN_WIDTH};
    double hz = fmax(LOWEST_TURN * crossover_hz, LOWEST_TURN_HZ);
    while (all_pass.turns < MAX_TURNS && hz < HIGHEST_TURN_HZ) {
        all_pass.hz[all_pass.turns++] = hz;
        hz *= THIRD_OCTAVE;
    }
    return all_pass;
}

static void drive_opsi(Work *work, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    const double hz = clamp(array->geometry->aliasing_hz, 100, 10000);
    method_wfs.drive(work, pose, drives + BELOW);
    method_pan.drive(work, pose, drives + EVEN);
    if (work->design) {
        drive_crossover(&drives[BELOW]->filter, hz, false);
        drive_crossover(&drives[EVEN]->filter, hz, true);
    }
    const AllPass turns = third_octave_turns(hz);
    /* At the crossover, one group then leads WFS by as little as the other lags it. */
    const double early = all_pass_lag(array, &turns) / 2;
    deal_group(work, array->parity, 1, &turns, early, drives[EVEN], drives[ODD]);
    deal_group(work, array->parity, 0, &(AllPass){0}, early, drives[EVEN], drives[EVEN]);
}

const DriveMethod method_opsi = {count_opsi, drive_opsi};
