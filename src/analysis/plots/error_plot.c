/* How far level and direction are from the ideal source's, over an octave, at every seat. */
#include "analysis/draw/plan.h"
#include "analysis/plots/defaults.h"
#include "model/units.h"

#include <stdlib.h>

enum { CELLS = 96, BAND_FREQUENCIES = 7, GOOD_DB = 3, GOOD_DEGREES = 5 };

static const Scale level_scale = {PALETTE_SIGNED, {-9, 9}, "Level error (dB)"};
static const Scale direction_scale = {PALETTE_AMOUNT, {0, 30}, "Direction error (degrees)"};

typedef struct {
    double power;
    Vec flow;
} BandSum;

typedef struct {
    Grid *level, *direction, *outside;
    double margin; /* nearer than this, one hears the loudspeaker and not the wave */
    int seats, good_level, good_direction;
} SeatErrors;

/* Cells just outside the audience are kept, so that the picture is whole up to its edge. */
static void mark_unseen(const Plot *plot, Grid *grid)
{
    const double cell_size = range_size(grid->x) / grid->columns;
    for (int cell = 0; cell < grid_cells(grid); cell++) {
        const double depth = interior_depth(plot->ideal.layout, plan_seat(plot, grid, cell));
        grid->values[cell] = depth < -2 * cell_size ? NAN : 0;
    }
}

static void sum_band(const Plot *plot, const Grid *grid, double centre, BandSum *sums)
{
    for (int i = 0; i < BAND_FREQUENCIES; i++) {
        field_tune(plot->field, centre * exp2((i + 0.5) / BAND_FREQUENCIES - 0.5));
        for (int cell = 0; cell < grid_cells(grid); cell++) {
            if (isnan(grid->values[cell])) {
                continue;
            }
            const Vec seat = plan_seat(plot, grid, cell);
            const double pressure = cabs(field_pressure(plot->field, seat));
            sums[cell].power += pressure * pressure / BAND_FREQUENCIES;
            sums[cell].flow = vec_add(sums[cell].flow, field_intensity(plot->field, seat));
        }
    }
}

static void judge_seat(const Plot *plot, SeatErrors *errors, int cell, const BandSum *sum)
{
    const Vec seat = plan_seat(plot, errors->level, cell);
    const double level = db_from_gain(
        sqrt(sum->power) / (ideal_level(&plot->ideal, seat) * ideal_pattern(&plot->ideal, seat)));
    const double direction = ideal_direction_error(&plot->ideal, seat, sum->flow);
    errors->level->values[cell] = level;
    errors->direction->values[cell] = direction;
    if (interior_depth(plot->ideal.layout, seat) < errors->margin) {
        return;
    }
    errors->seats++;
    errors->good_level += fabs(level) <= GOOD_DB;
    errors->good_direction += direction <= GOOD_DEGREES;
    if (plot->csv) {
        fprintf(plot->csv, "%.4f,%.4f,%.3f,%.3f\n", seat.x, seat.y, level, direction);
    }
}

static bool find_errors(const Plot *plot, const Panel *panel, double frequency, SeatErrors *errors)
{
    const Geometry *geometry = &plot->ideal.layout->geometry;
    errors->margin = fmin(2 * geometry->spacing, geometry->nearest / 4);
    errors->level = grid_new_square(panel->x, panel->y, CELLS);
    errors->direction = grid_new_square(panel->x, panel->y, CELLS);
    errors->outside = plan_outside(plot, panel, errors->margin, 1);
    BandSum *sums = calloc((size_t)CELLS * CELLS, sizeof *sums);
    if (!errors->level || !errors->direction || !errors->outside || !sums) {
        free(sums);
        return false;
    }
    mark_unseen(plot, errors->level);
    sum_band(plot, errors->level, frequency, sums);
    if (plot->csv) {
        fputs("x,y,level_error_db,direction_error\n", plot->csv);
    }
    for (int cell = 0; cell < grid_cells(errors->level); cell++) {
        errors->direction->values[cell] = NAN;
        if (!isnan(errors->level->values[cell])) {
            judge_seat(plot, errors, cell, &sums[cell]);
        }
    }
    free(sums);
    return true;
}

static void draw_map(const Plot *plot, const Panel *panel, const Grid *map, const Grid *outside,
                     const Scale *scale)
{
    panel_begin(panel);
    panel_image(panel, map, scale);
    panel_veil(panel, outside);
    plan_speakers(panel, plot->ideal.layout, NULL, NULL);
    plan_landmarks(panel, plot);
    panel_end(panel);
    panel_colour_bar(panel, scale, WHOLE_HEIGHT);
}

/* Rounded down, so that 100 means all. */
static double percent(int part, int whole)
{
    return floor(100.0 * part / fmax(whole, 1));
}

static bool draw_errors(const Plot *plot, Panel panel, double frequency, const SeatErrors *errors,
                        Error *error)
{
    char title[96];
    char note[256];
    snprintf(title, sizeof title, "Level and direction error in the %g Hz octave", frequency);
    snprintf(note, sizeof note,
             PLAN_KEY "  Against the ideal source, in a free field at z = %.3g m; direction is "
                      "that of the sound intensity.",
             plot->height);
    const double column = AXIS_WIDTH + panel.width + BAR_WIDTH;
    panel.cr =
        figure_open(plot, 2 * column, FIGURE_TOP + panel.height + FIGURE_BOTTOM, title, note);

    char caption[96];
    panel.caption = caption;
    snprintf(caption, sizeof caption, "Level: %.0f %% of the area within ±%d dB",
             percent(errors->good_level, errors->seats), GOOD_DB);
    draw_map(plot, &panel, errors->level, errors->outside, &level_scale);

    panel.left += column;
    snprintf(caption, sizeof caption, "Direction: %.0f %% of the area within %d°",
             percent(errors->good_direction, errors->seats), GOOD_DEGREES);
    draw_map(plot, &panel, errors->direction, errors->outside, &direction_scale);
    return figure_close(panel.cr, plot, error);
}

bool plot_error(const Plot *plot, Error *error)
{
    const Panel panel = plan_panel(plot, 440, 520);
    const double frequency = default_frequency(plot, 500);
    SeatErrors errors = {0};
    const bool ok = find_errors(plot, &panel, frequency, &errors)
                        ? draw_errors(plot, panel, frequency, &errors, error)
                        : error_set(error, "out of memory");
    free(errors.level);
    free(errors.direction);
    free(errors.outside);
    return ok;
}
