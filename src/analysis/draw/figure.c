#include "analysis/draw/figure.h"

#include <cairo-svg.h>
#include <string.h>

enum { MARGIN = 20, NARROWEST = 720 };

static const double pixels_per_point = 1.5;

#ifdef WFS_SANITIZED
/* Fontconfig holds its caches by offsets, which the leak checker cannot follow. */
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void);
__attribute__((visibility("default"))) const char *__lsan_default_options(void);

const char *__lsan_default_suppressions(void)
{
    return "leak:libfontconfig";
}

const char *__lsan_default_options(void)
{
    return "print_suppressions=0";
}
#endif

void draw_colour(cairo_t *cr, Colour colour)
{
    cairo_set_source_rgb(cr, colour.red, colour.green, colour.blue);
}

double text_width(cairo_t *cr, TextStyle style, const char *text)
{
    cairo_text_extents_t extents;
    cairo_select_font_face(cr, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                           style.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(cr, style.size);
    cairo_text_extents(cr, text, &extents);
    return extents.x_advance;
}

void draw_text(cairo_t *cr, Point at, TextStyle style, const char *text)
{
    cairo_save(cr);
    cairo_translate(cr, at.x, at.y);
    cairo_rotate(cr, style.upright ? -M_PI / 2 : 0);
    cairo_move_to(cr, -text_width(cr, style, text) * style.align / 2, 0.36 * style.size);
    draw_colour(cr, style.faint ? FAINT_INK : INK);
    cairo_show_text(cr, text);
    cairo_new_path(cr);
    cairo_restore(cr);
}

void format_number(char text[NUMBER_BYTES], double value, bool kilo)
{
    const double size = round(fabs(value) * 1e4) / 1e4;
    const bool shortened = kilo && size >= 1000;
    snprintf(text, NUMBER_BYTES, "%s%g%s", value < 0 && size > 0 ? "−" : "",
             shortened ? size / 1000 : size, shortened ? "k" : "");
}

PlaceText format_place(Vec place)
{
    const double parts[] = {place.x, place.y, place.z};
    char texts[3][NUMBER_BYTES];
    for (int i = 0; i < 3; i++) {
        format_number(texts[i], round(parts[i] * 100) / 100, false);
    }
    const bool flat = strcmp(texts[2], "0") == 0;
    PlaceText result;
    snprintf(result.text, sizeof result.text, "(%s, %s%s%s)", texts[0], texts[1], flat ? "" : ", ",
             flat ? "" : texts[2]);
    return result;
}

void draw_line(cairo_t *cr, Point from, Point to, Colour colour, double width)
{
    draw_colour(cr, colour);
    cairo_set_line_width(cr, width);
    cairo_move_to(cr, from.x, from.y);
    cairo_line_to(cr, to.x, to.y);
    cairo_stroke(cr);
}

void draw_dashes(cairo_t *cr, Point from, Point to, Colour colour)
{
    const double dash = 5;
    cairo_set_dash(cr, &dash, 1, 0);
    draw_line(cr, from, to, colour, 1.2);
    cairo_set_dash(cr, NULL, 0, 0);
}

void draw_arrow(cairo_t *cr, Point from, Point to, Colour colour, double width)
{
    const double length = hypot(to.x - from.x, to.y - from.y);
    const double head = fmin(2.5 + 2.5 * width, length);
    cairo_save(cr);
    cairo_translate(cr, to.x, to.y);
    cairo_rotate(cr, atan2(to.y - from.y, to.x - from.x));
    draw_line(cr, (Point){-length, 0}, (Point){-0.8 * head, 0}, colour, width);
    cairo_move_to(cr, 0, 0);
    cairo_line_to(cr, -head, 0.45 * head);
    cairo_line_to(cr, -head, -0.45 * head);
    cairo_fill(cr);
    cairo_restore(cr);
}

void draw_dot(cairo_t *cr, Point at, double radius, Colour colour)
{
    cairo_arc(cr, at.x, at.y, radius, 0, 2 * M_PI);
    draw_colour(cr, colour);
    cairo_fill_preserve(cr);
    draw_colour(cr, INK);
    cairo_set_line_width(cr, 1.3);
    cairo_stroke(cr);
}

static void print_value(FILE *out, const Param *param, Vec value)
{
    char x[NUMBER_BYTES];
    format_number(x, value.x, false);
    if (param->type == PARAM_VECTOR) {
        fputs(format_place(value).text, out);
    } else if (param->type == PARAM_CHOICE) {
        fputs(param->choices[(int)value.x], out);
    } else {
        fputs(param->type == PARAM_NUMBER ? x : (value.x != 0 ? "on" : "off"), out);
    }
}

/* Its place, and then every key that is not at its default. */
static void print_source(FILE *out, const Source *source)
{
    static const char *const kinds[] = {
        [SOURCE_POINT] = "point source at",       [SOURCE_PLANE] = "plane wave along",
        [SOURCE_CENTER] = "center channel along", [SOURCE_LFE] = "LFE channel along",
        [SOURCE_AMBIX] = "AmbiX channel along",   [SOURCE_FUMA] = "FuMa channel along"};
    const bool plane = source->type != SOURCE_POINT;
    const SourceKey place = plane ? KEY_DIRECTION : KEY_POSITION;
    fprintf(out, "  ·  %s ", kinds[source->type]);
    print_value(out, &source_params[place], source_get(source, place));
    fputs(plane ? "" : " m", out);

    const Source usual = source_default();
    for (SourceKey key = 0; key < KEY_COUNT; key++) {
        const Vec value = source_get(source, key);
        if (key != place && key != KEY_TYPE && vec_distance(value, source_get(&usual, key)) > 0) {
            fprintf(out, ", %s ", source_params[key].name);
            print_value(out, &source_params[key], value);
        }
    }
}

static void describe(const Plot *plot, char *text, size_t size)
{
    const Layout *layout = plot->ideal.layout;
    FILE *out = fmemopen(text, size - 1, "w");
    if (!out) {
        return;
    }
    fprintf(out, "%s%s%d loudspeakers", layout->name, layout->name[0] ? "  ·  " : "",
            layout->speaker_count);
    if (plot->has_source) {
        print_source(out, &plot->ideal.source);
    }
    if (plot->bed) {
        fprintf(out, ", through a bed of %s", plot->bed);
    }
    fputs(plot->filters ? ", through filters" : "", out);
    fclose(out);
}

/* A line that is too long for the sheet is set smaller. */
static void draw_line_of_text(cairo_t *cr, double y, double width, TextStyle style,
                              const char *text)
{
    style.size *= fmin(1, (width - 2 * MARGIN) / text_width(cr, style, text));
    draw_text(cr, (Point){MARGIN, y}, style, text);
}

static cairo_status_t write_bytes(void *file, const unsigned char *bytes, unsigned size)
{
    return fwrite(bytes, 1, size, file) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

static cairo_t *open_sheet(const Plot *plot, double width, double height)
{
    const double scale = plot->svg ? 1 : pixels_per_point;
    cairo_surface_t *surface =
        plot->svg ? cairo_svg_surface_create_for_stream(write_bytes, plot->image, width, height)
                  : cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)(width * scale),
                                               (int)(height * scale));
    cairo_t *cr = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_scale(cr, scale, scale);

    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_set_font_options(cr, options);
    cairo_font_options_destroy(options);

    cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
    draw_colour(cr, PAPER);
    cairo_paint(cr);
    return cr;
}

cairo_t *figure_open(const Plot *plot, double width, double height, const char *title,
                     const char *note)
{
    char subtitle[NAME_BYTES + 64 * (KEY_COUNT + 2)] = {0};
    describe(plot, subtitle, sizeof subtitle);

    const double sheet = fmax(width, NARROWEST);
    cairo_t *cr = open_sheet(plot, sheet, height);
    draw_line_of_text(cr, 26, sheet, (TextStyle){.size = 18, .bold = true}, title);
    draw_line_of_text(cr, 50, sheet, (TextStyle){.size = 12, .faint = true}, subtitle);
    draw_line_of_text(cr, height - 17, sheet, (TextStyle){.size = 10.5, .faint = true}, note);
    cairo_translate(cr, (sheet - width) / 2, 0);
    return cr;
}

bool figure_close(cairo_t *cr, const Plot *plot, Error *error)
{
    cairo_surface_t *surface = cairo_get_target(cr);
    cairo_status_t status = cairo_status(cr);
    if (status == CAIRO_STATUS_SUCCESS && !plot->svg) {
        status = cairo_surface_write_to_png_stream(surface, write_bytes, plot->image);
    }
    cairo_surface_finish(surface);
    if (status == CAIRO_STATUS_SUCCESS) {
        status = cairo_surface_status(surface);
    }
    cairo_destroy(cr);
    return status == CAIRO_STATUS_SUCCESS ||
           error_set(error, "cannot draw the plot: %s", cairo_status_to_string(status));
}
