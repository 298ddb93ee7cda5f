#include "analysis/draw/panel.h"

#include <stdint.h>

enum { MAX_TICKS = 48, TICK_LENGTH = 4, POINTS_PER_TICK = 56 };

typedef struct {
    double values[MAX_TICKS];
    int count;
} Ticks;

/* Steps of 1, 2 or 5 times a power of ten. */
static Ticks linear_ticks(Range range, double points)
{
    const double rough = range_size(range) / fmax(points / POINTS_PER_TICK, 3);
    const double decade = pow(10, floor(log10(rough)));
    const double lead = rough / decade;
    const double step = decade * (lead < 1.5 ? 1 : lead < 3.2 ? 2 : lead < 7 ? 5 : 10);
    const double first = ceil(range.low / step - 1e-6);
    Ticks ticks = {0};
    while (ticks.count < MAX_TICKS && first + ticks.count <= range.high / step + 1e-6) {
        ticks.values[ticks.count] = (first + ticks.count) * step;
        ticks.count++;
    }
    return ticks;
}

static Ticks log_ticks(Range range)
{
    static const double leads[] = {1, 2, 5};
    Ticks ticks = {0};
    for (int i = 0; i < MAX_TICKS; i++) {
        const int decade = i / 3;
        const double value = leads[i % 3] * pow(10, decade);
        if (value >= range.low && value <= range.high) {
            ticks.values[ticks.count++] = value;
        }
    }
    return ticks;
}

static Ticks x_ticks(const Panel *panel)
{
    return panel->log_x ? log_ticks(panel->x) : linear_ticks(panel->x, panel->width);
}

Point panel_point(const Panel *panel, double x, double y)
{
    const double across = panel->log_x ? log(x / panel->x.low) / log(panel->x.high / panel->x.low)
                                       : range_share(panel->x, x);
    return (Point){panel->left + across * panel->width,
                   panel->top + (1 - range_share(panel->y, y)) * panel->height};
}

void panel_rules(const Panel *panel)
{
    const Ticks across = x_ticks(panel);
    for (int i = 0; i < across.count; i++) {
        draw_line(panel->cr, panel_point(panel, across.values[i], panel->y.low),
                  panel_point(panel, across.values[i], panel->y.high), RULE, 0.7);
    }
    const Ticks up = linear_ticks(panel->y, panel->height);
    for (int i = 0; i < up.count; i++) {
        draw_line(panel->cr, panel_point(panel, panel->x.low, up.values[i]),
                  panel_point(panel, panel->x.high, up.values[i]), RULE, 0.7);
    }
}

/* `outward` is the unit step away from the frame. */
static void draw_tick(cairo_t *cr, Point at, Point outward, double value, bool kilo)
{
    const Point end = {at.x + outward.x * TICK_LENGTH, at.y + outward.y * TICK_LENGTH};
    const Align align = outward.x < 0 ? ALIGN_RIGHT : (outward.x > 0 ? ALIGN_LEFT : ALIGN_CENTER);
    char text[NUMBER_BYTES];
    format_number(text, value, kilo);
    draw_line(cr, at, end, FAINT_INK, 0.8);
    draw_text(cr, (Point){end.x + outward.x * 3, end.y + outward.y * 9},
              (TextStyle){.size = 10.5, .align = align, .faint = true}, text);
}

static void draw_frame(const Panel *panel)
{
    cairo_rectangle(panel->cr, panel->left, panel->top, panel->width, panel->height);
    draw_colour(panel->cr, FAINT_INK);
    cairo_set_line_width(panel->cr, 0.8);
    cairo_stroke(panel->cr);
}

static void draw_upright_label(const Panel *panel, double x, const char *label)
{
    draw_text(panel->cr, (Point){x, panel->top + panel->height / 2},
              (TextStyle){.size = 11.5, .align = ALIGN_CENTER, .upright = true}, label);
}

void panel_begin(const Panel *panel)
{
    cairo_save(panel->cr);
    cairo_rectangle(panel->cr, panel->left, panel->top, panel->width, panel->height);
    cairo_clip(panel->cr);
}

void panel_end(const Panel *panel)
{
    cairo_t *cr = panel->cr;
    cairo_restore(cr);
    draw_frame(panel);

    const Ticks across = x_ticks(panel);
    for (int i = 0; i < across.count; i++) {
        draw_tick(cr, panel_point(panel, across.values[i], panel->y.low), (Point){0, 1},
                  across.values[i], panel->log_x);
    }
    const Ticks up = linear_ticks(panel->y, panel->height);
    for (int i = 0; i < up.count; i++) {
        draw_tick(cr, panel_point(panel, panel->x.low, up.values[i]), (Point){-1, 0}, up.values[i],
                  false);
    }
    draw_text(cr, (Point){panel->left + panel->width / 2, panel->top + panel->height + 34},
              (TextStyle){.size = 11.5, .align = ALIGN_CENTER}, panel->x_label);
    draw_upright_label(panel, panel->left - 44, panel->y_label);
    if (panel->caption) {
        draw_text(cr, (Point){panel->left, panel->top - 13}, (TextStyle){.size = 12},
                  panel->caption);
    }
}

/* Premultiplied ARGB. Without a scale, the value is the opacity of white. */
static uint32_t pixel(const Scale *scale, double value)
{
    if (isnan(value)) {
        return 0;
    }
    if (!scale) {
        return (uint32_t)lround(value * 255) * 0x01010101U;
    }
    const Colour colour = scale_colour(scale, value);
    return 0xff000000U | (uint32_t)lround(colour.red * 255) << 16 |
           (uint32_t)lround(colour.green * 255) << 8 | (uint32_t)lround(colour.blue * 255);
}

static cairo_surface_t *image_from_grid(const Grid *grid, const Scale *scale)
{
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, grid->columns, grid->rows);
    unsigned char *bytes = cairo_image_surface_get_data(image);
    const int stride = cairo_image_surface_get_stride(image);
    for (int row = 0; bytes && row < grid->rows; row++) {
        uint32_t *pixels = (uint32_t *)(bytes + (grid->rows - 1 - row) * stride);
        for (int column = 0; column < grid->columns; column++) {
            pixels[column] = pixel(scale, grid->values[row * grid->columns + column]);
        }
    }
    cairo_surface_mark_dirty(image);
    return image;
}

void panel_image(const Panel *panel, const Grid *grid, const Scale *scale)
{
    cairo_t *cr = panel->cr;
    const Point from = panel_point(panel, grid->x.low, grid->y.high);
    const Point to = panel_point(panel, grid->x.high, grid->y.low);
    cairo_surface_t *image = image_from_grid(grid, scale);
    cairo_save(cr);
    cairo_translate(cr, from.x, from.y);
    cairo_scale(cr, (to.x - from.x) / grid->columns, (to.y - from.y) / grid->rows);
    cairo_set_source_surface(cr, image, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cr), CAIRO_FILTER_BILINEAR);
    cairo_pattern_set_extend(cairo_get_source(cr), CAIRO_EXTEND_PAD);
    cairo_rectangle(cr, 0, 0, grid->columns, grid->rows);
    cairo_fill(cr);
    cairo_restore(cr);
    cairo_surface_destroy(image);
}

void panel_veil(const Panel *panel, const Grid *grid)
{
    panel_image(panel, grid, NULL);
}

void panel_colour_bar(const Panel *panel, const Scale *scale, Range extent)
{
    enum { STEPS = 24 };
    const Panel bar = {
        .cr = panel->cr,
        .left = panel->left + panel->width + 16,
        .top = panel->top + extent.low * panel->height,
        .width = 13,
        .height = range_size(extent) * panel->height,
        .x = {0, 1},
        .y = scale->range,
    };
    cairo_pattern_t *ramp = cairo_pattern_create_linear(0, bar.top + bar.height, 0, bar.top);
    for (int i = 0; i <= STEPS; i++) {
        const double share = (double)i / STEPS;
        const Colour colour = scale_colour(scale, range_at(scale->range, share));
        cairo_pattern_add_color_stop_rgb(ramp, share, colour.red, colour.green, colour.blue);
    }
    cairo_set_source(bar.cr, ramp);
    cairo_rectangle(bar.cr, bar.left, bar.top, bar.width, bar.height);
    cairo_fill(bar.cr);
    cairo_pattern_destroy(ramp);
    draw_frame(&bar);

    const Ticks ticks = linear_ticks(scale->range, fmin(1.3 * bar.height, 6 * POINTS_PER_TICK));
    for (int i = 0; i < ticks.count; i++) {
        draw_tick(bar.cr, panel_point(&bar, 1, ticks.values[i]), (Point){1, 0}, ticks.values[i],
                  false);
    }
    draw_upright_label(&bar, bar.left + 60, scale->label);
}
