/* The wave at one frequency and one instant. */
#include "analysis/draw/plan.h"
#include "analysis/plots/defaults.h"
#include "model/units.h"

#include <stdlib.h>

static const Scale pressure_scale = {
    PALETTE_SIGNED, {-2.5, 2.5}, "Pressure (1 = ideal at reference)"};
static const Scale gain_scale = {PALETTE_GREY, {-24, 0}, "Feed (dB)"};

/* Enough cells to draw each wavelength smoothly, within what the page can show. */
static Grid *sample_pressure(const Plot *plot, const Panel *panel)
{
    const double size = fmax(range_size(panel->x), range_size(panel->y));
    const double waves = size * plot->field->wavenumber / (2 * M_PI);
    Grid *grid = grid_new_square(panel->x, panel->y, (int)clamp(12 * waves, 300, 900));
    const double unit = ideal_level(&plot->ideal, plot->ideal.layout->reference);
    if (plot->csv) {
        fputs("x,y,real,imaginary\n", plot->csv);
    }
    for (int cell = 0; grid && cell < grid_cells(grid); cell++) {
        const Vec seat = plan_seat(plot, grid, cell);
        const double complex pressure = field_pressure(plot->field, seat);
        grid->values[cell] = creal(pressure) / unit;
        if (plot->csv) {
            fprintf(plot->csv, "%.4f,%.4f,%.5g,%.5g\n", seat.x, seat.y, creal(pressure),
                    cimag(pressure));
        }
    }
    return grid;
}

/* In dB from the loudest, for plan_speakers() and free(). */
static double *speaker_gains(const Field *field)
{
    const Layout *layout = field->feeds->layout;
    double *gains = calloc(layout->speaker_count, sizeof *gains);
    if (!gains) {
        return NULL;
    }
    double loudest = 0;
    for (int i = 0; i < field->feeds->count; i++) {
        const int index = field->feeds->feeds[i].index;
        if (index < layout->speaker_count) {
            gains[index] = cabs(field->drive[i]);
            loudest = fmax(loudest, gains[index]);
        }
    }
    for (int i = 0; i < layout->speaker_count; i++) {
        gains[i] = gains[i] > loudest / 1000 ? db_from_gain(gains[i] / loudest) : NAN;
    }
    return gains;
}

/* An arrow's length follows the level, up to that at the reference. */
static void draw_intensity(const Plot *plot, const Panel *panel)
{
    const double pitch = 30;
    const Grid spots = {panel->x, panel->y, (int)ceil(panel->width / pitch),
                        (int)ceil(panel->height / pitch)};
    const double unit = ideal_level(&plot->ideal, plot->ideal.layout->reference);
    const double metre = plan_points_per_metre(panel);
    for (int cell = 0; cell < grid_cells(&spots); cell++) {
        const Vec seat = plan_seat(plot, &spots, cell);
        const Vec flow = vec_flat(field_intensity(plot->field, seat));
        const double length = 0.65 * pitch * fmin(sqrt(vec_length(flow)) / unit, 1);
        if (length > 4 && interior_depth(plot->ideal.layout, seat) * metre > length / 2) {
            const Vec half = vec_scale(vec_unit(flow, flow), length / metre / 2);
            draw_arrow(panel->cr, plan_point(panel, vec_sub(seat, half)),
                       plan_point(panel, vec_add(seat, half)), INK, 1.1);
        }
    }
}

static cairo_t *open_figure(const Plot *plot, const Panel *panel, double frequency)
{
    char title[64];
    char note[256];
    snprintf(title, sizeof title, "Sound field at %g Hz", frequency);
    snprintf(note, sizeof note, PLAN_KEY "%s  Free field at z = %.3g m; aliasing from %.0f Hz.",
             plot->arrows ? "  Arrows: intensity." : "", plot->height,
             plot->ideal.layout->geometry.aliasing_hz);
    return figure_open(plot, AXIS_WIDTH + panel->width + BAR_WIDTH,
                       FIGURE_TOP + panel->height + FIGURE_BOTTOM, title, note);
}

bool plot_field(const Plot *plot, Error *error)
{
    const Layout *layout = plot->ideal.layout;
    Panel panel = plan_panel(plot, 760, 620);
    const double most_waves = 30;
    const double frequency =
        default_frequency(plot, most_waves * layout->speed_of_sound / range_size(panel.x));
    field_tune(plot->field, frequency);

    Grid *pressure = sample_pressure(plot, &panel);
    Grid *outside = plan_outside(plot, &panel, 0, 0.8);
    double *gains = speaker_gains(plot->field);
    bool ok = (pressure && outside && gains) || error_set(error, "out of memory");
    if (ok) {
        panel.cr = open_figure(plot, &panel, frequency);
        panel_begin(&panel);
        panel_image(&panel, pressure, &pressure_scale);
        panel_veil(&panel, outside);
        if (plot->arrows) {
            draw_intensity(plot, &panel);
        }
        plan_speakers(&panel, layout, &gain_scale, gains);
        plan_landmarks(&panel, plot);
        panel_end(&panel);
        panel_colour_bar(&panel, &pressure_scale, (Range){0, 0.62});
        panel_colour_bar(&panel, &gain_scale, (Range){0.7, 1});
        ok = figure_close(panel.cr, plot, error);
    }
    free(gains);
    free(outside);
    free(pressure);
    return ok;
}
