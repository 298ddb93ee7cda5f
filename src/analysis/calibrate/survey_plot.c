#include "analysis/calibrate/survey_plot.h"

#include "analysis/draw/plan.h"

enum { PANEL_WIDTH = 470, PANEL_HEIGHT = 190, ROW_STEP = PANEL_HEIGHT + 84, PLAN_SIZE = 400 };

typedef enum { MARK_DEAD, MARK_REVERSED, MARK_SWAPPED, MARK_MOVED, MARK_COUNT } FaultMark;

static bool has_fault(const Survey *survey, int index, FaultMark mark)
{
    const Finding *finding = &survey->findings[index];
    const bool faults[MARK_COUNT] = {finding->dead, finding->reversed,
                                     finding->corrected.channel !=
                                         layout_output(survey->layout, index)->channel,
                                     finding->moved};
    return faults[mark];
}

static void draw_plan(const Plot *plot, const Survey *survey, const Panel *plan)
{
    static const char *const names[MARK_COUNT] = {"dead", "reversed", "swapped", "out of place"};
    const TextStyle label = {.size = 10.5};
    panel_begin(plan);
    plan_speakers(plan, survey->layout, NULL, NULL);
    plan_landmarks(plan, plot);
    for (int m = 0; m < survey->microphones; m++) {
        draw_dot(plan->cr, plan_point(plan, survey->microphone_places[m]), 3, PAPER);
    }
    for (int i = 0; i < layout_output_count(survey->layout); i++) {
        const Finding *finding = &survey->findings[i];
        const Point at =
            plan_point(plan, finding->moved ? finding->found_at : finding->corrected.position);
        char number[NUMBER_BYTES];
        format_number(number, finding->corrected.channel, false);
        for (FaultMark mark = 0; mark < MARK_COUNT; mark++) {
            if (has_fault(survey, i, mark)) {
                draw_dot(plan->cr, at, 5.5, series_colour(mark));
                draw_text(plan->cr, (Point){at.x + 8, at.y - 8}, label, number);
            }
        }
    }
    panel_end(plan);
    for (FaultMark mark = 0; mark < MARK_COUNT; mark++) {
        const Point at = {plan->left + 5 + 90 * mark, plan->top + plan->height + 64};
        draw_dot(plan->cr, at, 5, series_colour(mark));
        draw_text(plan->cr, (Point){at.x + 11, at.y}, label, names[mark]);
    }
}

static double level_db(const Finding *finding)
{
    return -finding->fit.gain_db;
}

static double late_ms(const Finding *finding)
{
    return finding->late_ms;
}

/* The panel's range grows to hold every value. */
static void draw_bars(const Survey *survey, Panel panel, double (*value)(const Finding *finding))
{
    panel.x = (Range){0, survey->layout->geometry.channels + 1};
    panel.x_label = "Channel";
    for (int i = 0; i < survey->layout->speaker_count; i++) {
        panel.y.high = fmax(panel.y.high, 1.1 * fabs(value(&survey->findings[i])));
    }
    panel.y.low = -panel.y.high;
    panel_begin(&panel);
    panel_rules(&panel);
    for (int i = 0; i < survey->layout->speaker_count; i++) {
        const Finding *finding = &survey->findings[i];
        const int channel = finding->corrected.channel;
        draw_line(panel.cr, panel_point(&panel, channel, 0),
                  panel_point(&panel, channel, value(finding)), series_colour(0),
                  fmin(0.7 * panel.width / panel.x.high, 8));
    }
    draw_line(panel.cr, panel_point(&panel, 0, 0), panel_point(&panel, panel.x.high, 0), INK, 0.8);
    panel_end(&panel);
}

static void draw_responses(const Survey *survey, Panel panel, bool corrected)
{
    panel.x = (Range){third_hz(0), third_hz(THIRDS - 1)};
    panel.y = (Range){-12, 12};
    panel.log_x = true;
    panel.x_label = "Frequency (Hz)";
    panel.y_label = "dB";
    panel_begin(&panel);
    panel_rules(&panel);
    for (int i = 0; i < survey->layout->speaker_count; i++) {
        const Finding *finding = &survey->findings[i];
        for (int third = 0; third < THIRDS; third++) {
            const double hz = third_hz(third);
            const double db = finding->deviation.db[third] +
                              (corrected ? eq_fit_db(&finding->fit, hz, survey->rate) : 0);
            if (!isnan(db)) {
                const Point at = panel_point(&panel, hz, db);
                cairo_line_to(panel.cr, at.x, at.y);
            }
        }
        const Colour colour = series_colour(0);
        cairo_set_source_rgba(panel.cr, colour.red, colour.green, colour.blue, 0.5);
        cairo_set_line_width(panel.cr, 1);
        cairo_stroke(panel.cr);
    }
    panel_end(&panel);
}

bool survey_plot(const Plot *plot, const Survey *survey, Error *error)
{
    Panel plan = plan_panel(plot, PLAN_SIZE, PLAN_SIZE);
    const double column = PANEL_WIDTH + AXIS_WIDTH;
    const double left = plan.left + PLAN_SIZE + AXIS_WIDTH;
    plan.caption = "Faults, by channel";
    plan.cr = figure_open(plot, left + column + PANEL_WIDTH + 30,
                          FIGURE_TOP + ROW_STEP + PANEL_HEIGHT + FIGURE_BOTTOM + 30, "Calibration",
                          "Each loudspeaker's direct sound against that of a typical one, allowing "
                          "for distance.  Circles: the microphones.");
    draw_plan(plot, survey, &plan);

    Panel panel = {.cr = plan.cr,
                   .left = left,
                   .top = FIGURE_TOP,
                   .width = PANEL_WIDTH,
                   .height = PANEL_HEIGHT,
                   .y.high = 3,
                   .y_label = "dB",
                   .caption = "Louder by"};
    draw_bars(survey, panel, level_db);
    panel.left += column;
    panel.y.high = 0.1;
    panel.y_label = "ms";
    panel.caption = "Later by";
    draw_bars(survey, panel, late_ms);
    panel.top += ROW_STEP;
    panel.caption = "Responses as corrected, by calculation";
    draw_responses(survey, panel, true);
    panel.left = left;
    panel.caption = "Responses as measured";
    draw_responses(survey, panel, false);
    return figure_close(plan.cr, plot, error);
}
