/* How loud the source is at each seat, and from where its first sound comes. */
#include "analysis/draw/plan.h"
#include "analysis/first_sound.h"
#include "model/units.h"

#include <stdlib.h>

enum { CELLS = 64, CELLS_PER_ARROW = 6, TONES_PER_OCTAVE = 4, GOOD_DB = 3, GOOD_DEGREES = 15 };

/* The level is taken over the octaves that carry speech. */
static const double LOWEST_OCTAVE_HZ = 250;
enum { OCTAVES = 5 };

static const double ARROW_POINTS = 18;

static const Scale level_scale = {PALETTE_SIGNED, {-12, 12}, "Level from the reference's (dB)"};
static const Scale direction_scale = {
    PALETTE_AMOUNT, {0, 60}, "From the source's direction (degrees)"};

typedef struct {
    Grid *level, *direction;
    FirstSound first[CELLS * CELLS];
    int seats, good_level, good_direction;
} SeatMap;

/* An array adds seats only if the file gives it an audience. */
static bool is_seat(const Plot *plot, Vec place)
{
    const Layout *layout = plot->ideal.layout;
    bool inside = range_size(plot->x) > 0 || audience_contains(&layout->audience, place);
    for (int i = 0; !inside && i < layout->array_count; i++) {
        const Audience *own = &layout->arrays[i].audience;
        inside = own->origin.line > 0 && audience_contains(own, place);
    }
    return inside;
}

static void sum_power(const Plot *plot, Grid *power)
{
    enum { TONES = OCTAVES * TONES_PER_OCTAVE };
    for (int tone = 0; tone < TONES; tone++) {
        field_tune(plot->field, LOWEST_OCTAVE_HZ * exp2((tone + 0.5) / TONES_PER_OCTAVE - 0.5));
        for (int cell = 0; cell < grid_cells(power); cell++) {
            if (!isnan(power->values[cell])) {
                const double pressure =
                    cabs(field_pressure(plot->field, plan_seat(plot, power, cell)));
                power->values[cell] += (float)(pressure * pressure / TONES);
            }
        }
    }
}

static void judge_seat(const Plot *plot, const FeedOnset *onsets, SeatMap *map, int cell)
{
    const Layout *layout = plot->ideal.layout;
    const Vec seat = plan_seat(plot, map->level, cell);
    const FirstSound first = first_sound(plot->field->feeds, onsets, seat);
    const double level = db_from_gain(sqrt((double)map->level->values[cell]) /
                                      ideal_level(&plot->ideal, layout->reference));
    const Vec wanted = vec_flat(vec_scale(ideal_travel(&plot->ideal, seat), -1));
    const double off =
        fabs(atan2(vec_cross(wanted, first.from).z, vec_dot(wanted, first.from))) / DEGREE;
    map->first[cell] = first;
    map->level->values[cell] = (float)level;
    map->direction->values[cell] = (float)off;
    map->seats++;
    map->good_level += fabs(level) <= GOOD_DB;
    map->good_direction += off <= GOOD_DEGREES;
    if (plot->csv) {
        fprintf(plot->csv, "%.4f,%.4f,%.3f,%.3f,%.3f,%d,%.3f\n", seat.x, seat.y, level,
                atan2(-first.from.x, first.from.y) / DEGREE, off, first.speaker->channel,
                1000 * first.seconds);
    }
}

static bool map_seats(const Plot *plot, const Panel *panel, SeatMap *map)
{
    map->level = grid_new_square(panel->x, panel->y, CELLS);
    map->direction = grid_new_square(panel->x, panel->y, CELLS);
    FeedOnset *onsets = first_sound_onsets(plot->field->feeds);
    if (!map->level || !map->direction || !onsets) {
        free(onsets);
        return false;
    }
    for (int cell = 0; cell < grid_cells(map->level); cell++) {
        map->level->values[cell] = is_seat(plot, plan_seat(plot, map->level, cell)) ? 0 : NAN;
        map->direction->values[cell] = NAN;
    }
    sum_power(plot, map->level);
    if (plot->csv) {
        fputs("x,y,level_db,azimuth,direction_error,first_channel,time_ms\n", plot->csv);
    }
    for (int cell = 0; cell < grid_cells(map->level); cell++) {
        if (!isnan(map->level->values[cell])) {
            judge_seat(plot, onsets, map, cell);
        }
    }
    free(onsets);
    return true;
}

static void draw_arrows(const Plot *plot, const Panel *panel, const SeatMap *map)
{
    const Grid *grid = map->direction;
    for (int cell = 0; cell < grid_cells(grid); cell++) {
        const bool chosen = cell % grid->columns % CELLS_PER_ARROW == 0 &&
                            cell / grid->columns % CELLS_PER_ARROW == 0;
        if (chosen && !isnan(grid->values[cell])) {
            const Point at = plan_point(panel, plan_seat(plot, grid, cell));
            const Vec arm =
                vec_scale(vec_unit(vec_flat(map->first[cell].from), (Vec){0}), ARROW_POINTS / 2);
            draw_arrow(panel->cr, (Point){at.x - arm.x, at.y + arm.y},
                       (Point){at.x + arm.x, at.y - arm.y}, INK, 1);
        }
    }
}

static void draw_map(const Plot *plot, const Panel *panel, const SeatMap *map, bool direction)
{
    const Scale *scale = direction ? &direction_scale : &level_scale;
    panel_begin(panel);
    panel_image(panel, direction ? map->direction : map->level, scale);
    if (direction) {
        draw_arrows(plot, panel, map);
    }
    plan_speakers(panel, plot->ideal.layout, NULL, NULL);
    plan_landmarks(panel, plot);
    panel_end(panel);
    panel_colour_bar(panel, scale, WHOLE_HEIGHT);
}

static bool draw_seats(const Plot *plot, Panel panel, const SeatMap *map, Error *error)
{
    char note[256];
    snprintf(note, sizeof note,
             PLAN_KEY
             "  Arrows point at the first sound.  250 Hz to 4 kHz, in a free field at z = %.3g m.",
             plot->height);
    const double column = AXIS_WIDTH + panel.width + BAR_WIDTH;
    panel.cr = figure_open(plot, 2 * column, FIGURE_TOP + panel.height + FIGURE_BOTTOM,
                           "Level and first arrival over the seats", note);
    char caption[96];
    panel.caption = caption;
    snprintf(caption, sizeof caption, "Level: %d %% of the seats within ±%d dB",
             100 * map->good_level / map->seats, GOOD_DB);
    draw_map(plot, &panel, map, false);

    panel.left += column;
    snprintf(caption, sizeof caption, "First arrival: %d %% of the seats within %d°",
             100 * map->good_direction / map->seats, GOOD_DEGREES);
    draw_map(plot, &panel, map, true);
    return figure_close(panel.cr, plot, error);
}

bool plot_seats(const Plot *plot, Error *error)
{
    const Panel panel = plan_panel(plot, 440, 520);
    SeatMap *map = calloc(1, sizeof *map);
    bool ok = (map && map_seats(plot, &panel, map)) || error_set(error, "out of memory");
    if (ok && map) {
        ok = map->seats > 0 ? draw_seats(plot, panel, map, error)
                            : error_set(error, "the audience is too small to map; give --area");
    }
    if (map) {
        free(map->level);
        free(map->direction);
    }
    free(map);
    return ok;
}
