#include "analysis/draw/plan.h"

#include "model/units.h"

static void include_point(Panel *panel, Vec point)
{
    panel->x = (Range){fmin(panel->x.low, point.x), fmax(panel->x.high, point.x)};
    panel->y = (Range){fmin(panel->y.low, point.y), fmax(panel->y.high, point.y)};
}

static Range widened(Range range, double least, double margin)
{
    const double extra = fmax(least - range_size(range), 0) / 2 + margin;
    return (Range){range.low - extra, range.high + extra};
}

static void frame_venue(Panel *panel, const Plot *plot)
{
    const Layout *layout = plot->ideal.layout;
    const Source *source = &plot->ideal.source;
    panel->x = panel->y = (Range){INFINITY, -INFINITY};
    Vec middle = {0};
    for (int i = 0; i < layout->speaker_count; i++) {
        include_point(panel, layout->speakers[i].position);
        middle = vec_mix(middle, layout->speakers[i].position, 1.0 / (i + 1));
    }
    for (int i = 0; i < layout->subwoofer_count; i++) {
        include_point(panel, layout->subwoofers[i].position);
    }
    for (int i = 0; i < plot->seat_count; i++) {
        include_point(panel, plot->seats[i]);
    }
    if (layout->audience.origin.line > 0 || layout->array_count > 1) {
        Vec corners[2];
        audience_bounds(&layout->audience, &corners[0], &corners[1]);
        include_point(panel, corners[0]);
        include_point(panel, corners[1]);
    }
    for (int i = 0; layout->array_count > 1 && i < layout->array_count; i++) {
        include_point(panel, layout->arrays[i].reference);
    }
    /* The audience of an open array reaches past the reference. */
    include_point(panel, vec_mix(middle, layout->reference, layout->geometry.closed ? 1 : 1.7));
    if (plot->has_source && source->type == SOURCE_POINT &&
        vec_distance(source->position, layout->reference) < 2 * layout->geometry.farthest) {
        include_point(panel, source->position);
    }
    const double size = fmax(fmax(range_size(panel->x), range_size(panel->y)), 1);
    panel->x = widened(panel->x, 0.6 * size, 0.09 * size);
    panel->y = widened(panel->y, 0.5 * size, 0.09 * size);
}

Panel plan_panel(const Plot *plot, double width, double height)
{
    Panel panel = {.left = AXIS_WIDTH,
                   .top = FIGURE_TOP,
                   .x = plot->x,
                   .y = plot->y,
                   .x_label = "x (m)",
                   .y_label = "y (m)"};
    if (range_size(panel.x) <= 0) {
        frame_venue(&panel, plot);
    }
    const double scale = fmin(width / range_size(panel.x), height / range_size(panel.y));
    panel.width = scale * range_size(panel.x);
    panel.height = scale * range_size(panel.y);
    return panel;
}

Point plan_point(const Panel *panel, Vec position)
{
    return panel_point(panel, position.x, position.y);
}

double plan_points_per_metre(const Panel *panel)
{
    return panel->width / range_size(panel->x);
}

Vec plan_seat(const Plot *plot, const Grid *grid, int cell)
{
    return (Vec){grid_x(grid, cell), grid_y(grid, cell), plot->height};
}

Grid *plan_outside(const Plot *plot, const Panel *panel, double margin, double thickness)
{
    Grid *grid = grid_new_square(panel->x, panel->y, (int)fmax(panel->width, panel->height));
    const double edge = 0.7 / plan_points_per_metre(panel);
    for (int cell = 0; grid && cell < grid_cells(grid); cell++) {
        const double depth = interior_depth(plot->ideal.layout, plan_seat(plot, grid, cell));
        grid->values[cell] = thickness * (1 - smoothstep(depth, margin - edge, margin + edge));
    }
    return grid;
}

/* A cone that opens the way the loudspeaker faces. Where they are too close on the page for
 * that, plain strips join into a band; one that faces up or down is a disc. */
static void trace_speaker(const Panel *panel, const Speaker *speaker)
{
    cairo_t *cr = panel->cr;
    const Point at = plan_point(panel, speaker->position);
    const double pitch = speaker->spacing * plan_points_per_metre(panel);
    const bool crowded = pitch < 7;
    const double mouth = crowded ? pitch / 2 + 0.3 : fmin(0.4 * pitch, 7);
    const double back = crowded ? mouth : 0.5 * mouth;
    const double depth = crowded ? 6 : 3 + 1.2 * mouth;
    cairo_save(cr);
    cairo_translate(cr, at.x, at.y);
    cairo_rotate(cr, atan2(-speaker->facing.y, speaker->facing.x));
    if (fabs(speaker->facing.z) > 0.9) {
        cairo_arc(cr, 0, 0, mouth, 0, 2 * M_PI);
    } else {
        cairo_move_to(cr, 0, mouth);
        cairo_line_to(cr, 0, -mouth);
        cairo_line_to(cr, -depth, -back);
        cairo_line_to(cr, -depth, back);
    }
    cairo_close_path(cr);
    cairo_restore(cr);
}

/* On a wall or in tiers, several stand at one place in plan. The one with the greatest value shows.
 */
static bool is_covered(const Layout *layout, const double *values, int index)
{
    const Speaker *speaker = &layout->speakers[index];
    for (int i = 0; !layout_is_flat(layout) && i < layout->speaker_count; i++) {
        const Vec offset = vec_flat(vec_sub(layout->speakers[i].position, speaker->position));
        if (vec_length(offset) < speaker->spacing / 4 && !isnan(values[i]) &&
            !(values[i] <= values[index])) {
            return true;
        }
    }
    return false;
}

void plan_speakers(const Panel *panel, const Layout *layout, const Scale *scale,
                   const double *values)
{
    draw_colour(panel->cr, FAINT_INK);
    cairo_set_line_width(panel->cr, 1.3);
    for (int i = 0; i < layout->speaker_count; i++) {
        trace_speaker(panel, &layout->speakers[i]);
        cairo_stroke(panel->cr);
    }
    for (int i = 0; i < layout->speaker_count; i++) {
        const double value = values ? values[i] : 0;
        if (values && is_covered(layout, values, i)) {
            continue;
        }
        trace_speaker(panel, &layout->speakers[i]);
        draw_colour(panel->cr,
                    isnan(value) ? PAPER : (values ? scale_colour(scale, value) : FAINT_INK));
        cairo_fill(panel->cr);
    }
}

static void draw_reference(cairo_t *cr, Point at)
{
    for (int pass = 0; pass < 2; pass++) {
        const Colour colour = pass == 0 ? PAPER : INK;
        const double arm = pass == 0 ? 8 : 7;
        const double width = pass == 0 ? 3.6 : 1.6;
        draw_line(cr, (Point){at.x - arm, at.y}, (Point){at.x + arm, at.y}, colour, width);
        draw_line(cr, (Point){at.x, at.y - arm}, (Point){at.x, at.y + arm}, colour, width);
    }
}

static bool is_shown(const Panel *panel, Vec point, double margin)
{
    return point.x > panel->x.low + margin && point.x < panel->x.high - margin &&
           point.y > panel->y.low + margin && point.y < panel->y.high - margin;
}

/* A plane wave, or a source off the page, comes in as an arrow from the edge. */
static void draw_source(const Panel *panel, const Ideal *ideal)
{
    if (ideal->source.type == SOURCE_POINT && is_shown(panel, ideal->source.position, 0)) {
        draw_dot(panel->cr, plan_point(panel, ideal->source.position), 6, HIGHLIGHT);
        return;
    }
    Vec tail = {range_at(panel->x, 0.5), range_at(panel->y, 0.5), 0};
    const Vec travel = vec_unit(vec_flat(ideal_travel(ideal, tail)), (Vec){0, -1, 0});
    const Vec step = vec_scale(travel, 1 / plan_points_per_metre(panel));
    while (is_shown(panel, tail, 8 * vec_length(step))) {
        tail = vec_sub(tail, step);
    }
    const Point from = plan_point(panel, tail);
    draw_arrow(panel->cr, from, plan_point(panel, vec_add(tail, vec_scale(step, 26))), INK, 2.5);
    draw_dot(panel->cr, from, 4.5, HIGHLIGHT);
}

void plan_landmarks(const Panel *panel, const Plot *plot)
{
    const Layout *layout = plot->ideal.layout;
    for (int i = 0; i < layout->subwoofer_count; i++) {
        const Point at = plan_point(panel, layout->subwoofers[i].position);
        draw_colour(panel->cr, FAINT_INK);
        cairo_rectangle(panel->cr, at.x - 6.5, at.y - 6.5, 13, 13);
        cairo_fill(panel->cr);
        draw_dot(panel->cr, at, 4, PAPER);
    }
    draw_reference(panel->cr, plan_point(panel, layout->reference));
    if (plot->has_source) {
        draw_source(panel, &plot->ideal);
    }
}
