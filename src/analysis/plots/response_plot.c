/* The spectrum at a few seats, beside a plan that shows where they are. */
#include "analysis/draw/plan.h"
#include "analysis/plots/defaults.h"
#include "model/units.h"

enum {
    STEPS_PER_OCTAVE = 96,
    STEPS = 10 * STEPS_PER_OCTAVE - 2, /* 20 Hz to 20 kHz */
    SMOOTHING_REACH = STEPS_PER_OCTAVE / 6,
};

#define CURVE_KEY "Bold: smoothed over a third of an octave.  Faint: unsmoothed.  " PLAN_KEY

/* In dB from the ideal source's level at the seat. */
typedef struct {
    double fine[STEPS];
    double smooth[STEPS]; /* mean power over a third of an octave */
} Curve;

static double step_frequency(int step)
{
    return 20 * exp2((double)step / STEPS_PER_OCTAVE);
}

static void smooth_curve(Curve *curve)
{
    for (int step = 0; step < STEPS; step++) {
        const int first = (int)fmax(step - SMOOTHING_REACH, 0);
        const int last = (int)fmin(step + SMOOTHING_REACH, STEPS - 1);
        double power = 0;
        for (int i = first; i <= last; i++) {
            power += pow(10, curve->fine[i] / 10);
        }
        curve->smooth[step] = 10 * log10(power / (last - first + 1));
    }
}

static void measure(const Plot *plot, Curve *curves)
{
    for (int step = 0; step < STEPS; step++) {
        field_tune(plot->in_room ? plot->in_room : plot->field, step_frequency(step));
        for (int i = 0; i < plot->seat_count; i++) {
            const double pressure =
                cabs(plot->in_room ? plot->in_room->drive[i]
                                   : field_pressure(plot->field, plot->seats[i]));
            curves[i].fine[step] =
                db_from_gain(pressure / ideal_level(&plot->ideal, plot->seats[i]));
        }
    }
    for (int i = 0; i < plot->seat_count; i++) {
        smooth_curve(&curves[i]);
    }
}

static void write_csv(const Plot *plot, const Curve *curves)
{
    fputs("seat,x,y,frequency,level_db,smoothed_db\n", plot->csv);
    for (int i = 0; i < plot->seat_count; i++) {
        for (int step = 0; step < STEPS; step++) {
            fprintf(plot->csv, "%d,%.4f,%.4f,%.3f,%.3f,%.3f\n", i + 1, plot->seats[i].x,
                    plot->seats[i].y, step_frequency(step), curves[i].fine[step],
                    curves[i].smooth[step]);
        }
    }
}

static void draw_curve(const Panel *panel, const double *levels, Colour colour, bool faint)
{
    for (int step = 0; step < STEPS; step++) {
        const Point at = panel_point(panel, step_frequency(step), levels[step]);
        cairo_line_to(panel->cr, at.x, at.y);
    }
    cairo_set_source_rgba(panel->cr, colour.red, colour.green, colour.blue, faint ? 0.22 : 1);
    cairo_set_line_width(panel->cr, faint ? 0.7 : 2);
    cairo_stroke(panel->cr);
}

static void draw_spectra(const Plot *plot, const Panel *panel, const Curve *curves)
{
    panel_begin(panel);
    panel_rules(panel);
    draw_line(panel->cr, panel_point(panel, panel->x.low, 0), panel_point(panel, panel->x.high, 0),
              FAINT_INK, 0.8);
    for (int i = 0; i < plot->seat_count; i++) {
        draw_curve(panel, curves[i].fine, series_colour(i), true);
    }
    for (int i = plot->seat_count - 1; i >= 0; i--) {
        draw_curve(panel, curves[i].smooth, series_colour(i), false);
    }
    const double aliasing = plot->ideal.layout->geometry.aliasing_hz;
    const Point top = panel_point(panel, aliasing, panel->y.high);
    char label[64];
    snprintf(label, sizeof label, "Aliasing from %.0f Hz", aliasing);
    draw_dashes(panel->cr, top, panel_point(panel, aliasing, panel->y.low), INK);
    draw_text(panel->cr, (Point){top.x - 7, top.y + 14},
              (TextStyle){.size = 11, .align = ALIGN_RIGHT}, label);
    panel_end(panel);
}

static void draw_seats(const Plot *plot, const Panel *plan)
{
    panel_begin(plan);
    plan_speakers(plan, plot->ideal.layout, NULL, NULL);
    plan_landmarks(plan, plot);
    for (int i = 0; i < plot->seat_count; i++) {
        draw_dot(plan->cr, plan_point(plan, plot->seats[i]), 4.5, series_colour(i));
    }
    panel_end(plan);

    for (int i = 0; i < plot->seat_count; i++) {
        const Point at = {plan->left + 5, plan->top + plan->height + 64 + 19 * i};
        char label[2 * sizeof(PlaceText)];
        snprintf(label, sizeof label, "Seat %d at %s m", i + 1, format_place(plot->seats[i]).text);
        draw_dot(plan->cr, at, 4.5, series_colour(i));
        draw_text(plan->cr, (Point){at.x + 13, at.y}, (TextStyle){.size = 11.5}, label);
    }
}

/* The reference, one seat to its side, and one further from the source. */
static void choose_seats(Plot *plot)
{
    Vec ends[2];
    default_row(plot, ends);
    const Vec middle = vec_mix(ends[0], ends[1], 0.5);
    const Vec side = vec_scale(vec_sub(ends[1], middle), 0.7);
    plot->seats[0] = middle;
    plot->seats[1] = vec_add(middle, side);
    plot->seats[2] = vec_add(middle, (Vec){side.y, -side.x, 0});
    plot->seat_count = 3;
}

bool plot_response(const Plot *plot, Error *error)
{
    Plot seated = *plot;
    if (seated.seat_count == 0) {
        choose_seats(&seated);
    }
    Curve curves[MAX_SEATS];
    measure(&seated, curves);
    if (plot->csv) {
        write_csv(&seated, curves);
    }
    Panel spectra = {.left = AXIS_WIDTH,
                     .top = FIGURE_TOP,
                     .width = 680,
                     .height = 420,
                     .x = {20, 20000},
                     .y = {-25, 15},
                     .log_x = true,
                     .x_label = "Frequency (Hz)",
                     .y_label = "Level against the ideal source (dB)"};
    Panel plan = plan_panel(&seated, 250, 250);
    plan.left = spectra.left + spectra.width + AXIS_WIDTH + 10;
    spectra.cr = plan.cr = figure_open(
        plot, plan.left + 270, FIGURE_TOP + spectra.height + FIGURE_BOTTOM, "Frequency response",
        plot->in_room ? CURVE_KEY "  Measured room." : CURVE_KEY "  Free field.");
    draw_spectra(&seated, &spectra, curves);
    draw_seats(&seated, &plan);
    return figure_close(spectra.cr, plot, error);
}
