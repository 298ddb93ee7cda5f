/* The x-t diagram of an impulse along a row of seats, and its kx-k transform, as in section 2.5 of
 * Verheijen, "Sound Reproduction by Wave Field Synthesis". */
#include "analysis/draw/panel.h"
#include "analysis/plots/defaults.h"
#include "analysis/row.h"
#include "model/units.h"

static const Scale pressure_scale = {PALETTE_SIGNED, {-0.6, 0.6}, "Pressure (1 = peak)"};
static const Scale spectrum_scale = {PALETTE_AMOUNT, {-40, 0}, "Level (dB)"};

static void write_csv(FILE *csv, const Row *row)
{
    fputs("along,time_ms,pressure,kx,k,level_db\n", csv);
    for (int cell = 0; cell < grid_cells(row->pressure); cell++) {
        fprintf(csv, "%.4f,%.4f,%.5f,,,\n", grid_x(row->pressure, cell),
                grid_y(row->pressure, cell), row->pressure->values[cell]);
    }
    for (int cell = 0; cell < grid_cells(row->spectrum); cell++) {
        fprintf(csv, ",,,%.3f,%.3f,%.2f\n", grid_x(row->spectrum, cell),
                grid_y(row->spectrum, cell), row->spectrum->values[cell]);
    }
}

static void draw_pressure(Panel panel, const Grid *pressure)
{
    panel.x = pressure->x;
    panel.y = pressure->y;
    panel.x_label = "Distance along the row, x (m)";
    panel.y_label = "Time, t (ms)";
    panel.caption = "An impulse passing the row";
    panel_begin(&panel);
    panel_image(&panel, pressure, &pressure_scale);
    panel_end(&panel);
    panel_colour_bar(&panel, &pressure_scale, WHOLE_HEIGHT);
}

static void draw_spectrum(Panel panel, const Grid *spectrum, const Layout *layout)
{
    const double top = spectrum->y.high;
    panel.x = spectrum->x;
    panel.y = (Range){0, top};
    panel.x_label = "Wavenumber along the row, kx (rad/m)";
    panel.y_label = "Wavenumber, k (rad/m)";
    panel.caption = "Its plane waves";
    panel_begin(&panel);
    panel_image(&panel, spectrum, &spectrum_scale);
    for (int side = -1; side <= 1; side += 2) {
        draw_line(panel.cr, panel_point(&panel, 0, 0), panel_point(&panel, side * top, top),
                  FAINT_INK, 0.8);
    }
    const double aliasing = 2 * M_PI * layout->geometry.aliasing_hz / layout->speed_of_sound;
    const Point left = panel_point(&panel, -top, aliasing);
    char label[64];
    snprintf(label, sizeof label, "Aliasing, %.0f Hz", layout->geometry.aliasing_hz);
    draw_dashes(panel.cr, left, panel_point(&panel, top, aliasing), INK);
    draw_text(panel.cr, (Point){left.x + 6, left.y + 11}, (TextStyle){.size = 11}, label);
    panel_end(&panel);
    panel_colour_bar(&panel, &spectrum_scale, WHOLE_HEIGHT);
}

static bool draw_row(const Plot *plot, const Vec ends[2], double highest_hz, const Row *row,
                     Error *error)
{
    char title[64];
    char note[256];
    snprintf(title, sizeof title, "Wavefront up to %g Hz", highest_hz);
    snprintf(note, sizeof note,
             "The row runs from %s to %s m, in a free field.  Waves beyond "
             "the diagonals do not travel.",
             format_place(ends[0]).text, format_place(ends[1]).text);
    Panel panel = {.left = AXIS_WIDTH, .top = FIGURE_TOP, .width = 420, .height = 440};
    const double column = AXIS_WIDTH + panel.width + BAR_WIDTH;
    panel.cr =
        figure_open(plot, 2 * column, FIGURE_TOP + panel.height + FIGURE_BOTTOM, title, note);
    draw_pressure(panel, row->pressure);
    panel.left += column;
    draw_spectrum(panel, row->spectrum, plot->ideal.layout);
    return figure_close(panel.cr, plot, error);
}

bool plot_wavefront(const Plot *plot, Error *error)
{
    const Layout *layout = plot->ideal.layout;
    Vec ends[2] = {plot->seats[0], plot->seats[1]};
    if (plot->seat_count == 0) {
        default_row(plot, ends);
    }
    /* High enough to show aliasing, and low enough to be quick on a long row. */
    const double affordable = 200 * layout->speed_of_sound / vec_distance(ends[0], ends[1]);
    const double usual = clamp(fmin(3.5 * layout->geometry.aliasing_hz, affordable), 100, 16000);
    const double highest_hz = plot->frequency > 0 ? plot->frequency : 100 * round(usual / 100);

    Row row;
    const bool ok = row_record(plot->field, ends, highest_hz, &row, error) &&
                    draw_row(plot, ends, highest_hz, &row, error);
    if (ok && plot->csv) {
        write_csv(plot->csv, &row);
    }
    row_free(&row);
    return ok;
}
