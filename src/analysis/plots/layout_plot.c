/* The loudspeakers as the renderer understood them, to check against the room. */
#include "analysis/draw/plan.h"

#include <stdlib.h>

static const TextStyle label_style = {.size = 9.5, .align = ALIGN_CENTER};

/* Labels that would overlap an earlier one are left out. */
typedef struct {
    const Panel *panel;
    const Layout *layout;
    int count;
    struct {
        Point at;
        double width;
    } placed[2 * MAX_SPEAKERS + MAX_SUBWOOFERS + 2 * MAX_ARRAYS];
} Labels;

/* Only where arrays stand side by side can a label fall on a loudspeaker. */
static bool covers_speaker(const Labels *labels, Point at, double width)
{
    const double clearance = 11;
    const Layout *layout = labels->layout;
    for (int i = 0; layout->array_count > 1 && i < layout->speaker_count; i++) {
        const Speaker *speaker = &layout->speakers[i];
        const Point mouth = plan_point(labels->panel, speaker->position);
        const Point middle = {mouth.x - 5 * speaker->facing.x, mouth.y + 5 * speaker->facing.y};
        if (fabs(at.x - middle.x) < width / 2 + clearance / 2 &&
            fabs(at.y - middle.y) < clearance) {
            return true;
        }
    }
    return false;
}

/* Sets the text clear of `anchor`, on the side that `towards` points to. */
static bool place_label(Labels *labels, Point anchor, Vec towards, const char *text)
{
    const double width = text_width(labels->panel->cr, label_style, text);
    const Point at = {anchor.x + towards.x * (18 + width / 2), anchor.y - towards.y * 22};
    if (covers_speaker(labels, at, width)) {
        return false;
    }
    for (int i = 0; i < labels->count; i++) {
        if (fabs(at.x - labels->placed[i].at.x) < (width + labels->placed[i].width) / 2 + 4 &&
            fabs(at.y - labels->placed[i].at.y) < label_style.size + 1.5) {
            return false;
        }
    }
    labels->placed[labels->count].at = at;
    labels->placed[labels->count++].width = width;
    draw_text(labels->panel->cr, at, label_style, text);
    return true;
}

static void label_speaker(Labels *labels, const Speaker *speaker)
{
    char text[16];
    snprintf(text, sizeof text, "%d", speaker->channel);
    const bool end_on = fabs(speaker->facing.z) > 0.9;
    const Vec facing = end_on ? (Vec){0, -0.6, 0} : vec_unit(vec_flat(speaker->facing), (Vec){0});
    const Point at = plan_point(labels->panel, speaker->position);
    const Point behind = {at.x - 22 * facing.x, at.y + 22 * facing.y};
    if (covers_speaker(labels, behind, text_width(labels->panel->cr, label_style, text))) {
        place_label(labels, at, vec_scale(facing, 0.6), text);
    } else if (place_label(labels, at, vec_scale(facing, -1), text) && !end_on &&
               labels->layout->array_count == 1) {
        draw_arrow(labels->panel->cr, (Point){at.x + 2 * facing.x, at.y - 2 * facing.y},
                   (Point){at.x + 13 * facing.x, at.y - 13 * facing.y}, FAINT_INK, 0.8);
    }
}

static bool is_free_end(const Layout *layout, const Speaker *speaker)
{
    return !layout->arrays[speaker->array].geometry.surface &&
           (speaker->previous < 0 || speaker->next < 0);
}

/* Subwoofers and the ends of runs come first; then every loudspeaker, or every second, fourth…
 * counted from channel 1, as the page has room. */
static void draw_labels(Labels *labels, const Layout *layout)
{
    for (int i = 0; i < layout->subwoofer_count; i++) {
        const Speaker *subwoofer = &layout->subwoofers[i];
        const Vec outward = vec_flat(vec_sub(subwoofer->position, layout->reference));
        const double side = interior_depth(layout, subwoofer->position) > 0 ? -1 : 1;
        char text[16];
        snprintf(text, sizeof text, "sub %d", subwoofer->channel);
        place_label(labels, plan_point(labels->panel, subwoofer->position),
                    vec_scale(vec_unit(outward, (Vec){0, 1, 0}), side), text);
    }
    for (int i = 0; i < layout->speaker_count; i++) {
        if (is_free_end(layout, &layout->speakers[i]) || layout->speakers[i].channel == 1) {
            label_speaker(labels, &layout->speakers[i]);
        }
    }
    const double room = layout->geometry.channels < 100 ? 17 : 24;
    for (int i = 0; i < layout->speaker_count; i++) {
        const double spacing = layout->arrays[layout->speakers[i].array].geometry.spacing;
        int stride = 1;
        while (stride * spacing * plan_points_per_metre(labels->panel) < room &&
               stride < MAX_SPEAKERS) {
            stride *= 2;
        }
        if ((layout->speakers[i].channel - 1) % stride == 0) {
            label_speaker(labels, &layout->speakers[i]);
        }
    }
}

static void draw_gaps(Labels *labels, const Layout *layout)
{
    const Panel *panel = labels->panel;
    for (int i = 0; i < layout->speaker_count; i++) {
        const Speaker *end = &layout->speakers[i];
        const Speaker *start = layout->array_count == 1 && end->next < 0 && is_free_end(layout, end)
                                   ? layout_across_gap(layout, end)
                                   : NULL;
        if (!start) {
            continue;
        }
        const Vec middle = vec_mix(end->position, start->position, 0.5);
        const Vec inward = vec_unit(vec_flat(vec_add(end->normal, start->normal)), end->normal);
        char text[32];
        snprintf(text, sizeof text, "gap %.2f m", vec_distance(end->position, start->position));
        draw_line(panel->cr, plan_point(panel, end->position), plan_point(panel, start->position),
                  series_colour(1), 2);
        place_label(labels, plan_point(panel, middle), vec_scale(inward, 1.4), text);
    }
}

/* An array's name and height stand in front of its middle loudspeaker, as near as there is room. */
static void draw_array_names(Labels *labels, const Layout *layout)
{
    for (int i = 0; layout->array_count > 1 && i < layout->array_count; i++) {
        const LayoutArray *array = &layout->arrays[i];
        bool placed = false;
        const Speaker *speaker = array->speakers[array->speaker_count / 2];
        for (int step = 1; !placed && step < 8; step++) {
            char text[LABEL_BYTES + NUMBER_BYTES];
            snprintf(text, sizeof text, "%s, z %.1f", array->name, speaker->position.z);
            placed = place_label(
                labels, plan_point(labels->panel, speaker->position),
                vec_scale(vec_unit(vec_flat(speaker->facing), (Vec){0, -1, 0}), 0.6 * step), text);
        }
        if (array->own_reference) {
            const Point at = plan_point(labels->panel, array->reference);
            draw_dot(labels->panel->cr, at, 2.5, INK);
            place_label(labels, at, (Vec){0, -0.5, 0}, array->name);
        }
    }
}

static void write_rows(FILE *csv, const char *kind, const Speaker *speakers, int count)
{
    for (const Speaker *speaker = speakers; speaker < speakers + count; speaker++) {
        fprintf(csv, "%d,%s,%.4f,%.4f,%.4f,%.4f,%.4f,%.4f,%.4f,%.4f\n", speaker->channel, kind,
                speaker->position.x, speaker->position.y, speaker->position.z, speaker->facing.x,
                speaker->facing.y, speaker->facing.z, speaker->spacing, speaker->taper);
    }
}

static void write_csv(FILE *csv, const Layout *layout)
{
    fputs("channel,kind,x,y,z,facing_x,facing_y,facing_z,spacing,taper\n", csv);
    write_rows(csv, "speaker", layout->speakers, layout->speaker_count);
    write_rows(csv, "subwoofer", layout->subwoofers, layout->subwoofer_count);
}

static void draw_channels(const Panel *panel, const Layout *layout)
{
    double channels[MAX_SPEAKERS];
    Scale scale = {PALETTE_ORDER, {MAX_CHANNEL, 0}, "Channel"};
    for (int i = 0; i < layout->speaker_count; i++) {
        channels[i] = layout->speakers[i].channel;
        scale.range.low = fmin(scale.range.low, channels[i]);
        scale.range.high = fmax(scale.range.high, fmax(channels[i], scale.range.low + 1));
    }
    plan_speakers(panel, layout, &scale, channels);
    cairo_save(panel->cr);
    cairo_reset_clip(panel->cr);
    panel_colour_bar(panel, &scale, WHOLE_HEIGHT);
    cairo_restore(panel->cr);
}

static bool draw_layout(const Plot *plot, bool elevation, Error *error)
{
    const Layout *layout = plot->ideal.layout;
    Panel panel = plan_panel(plot, 800, 700);
    Labels *labels = calloc(1, sizeof *labels);
    if (!labels) {
        return error_set(error, "out of memory");
    }
    labels->panel = &panel;
    labels->layout = layout;
    if (elevation) {
        panel.x_label = "Along the wall (m)";
        panel.y_label = "z (m)";
        panel.caption = "Seen from the audience";
    }
    char note[256];
    if (layout->array_count > 1) {
        snprintf(
            note, sizeof note,
            "Numbers: channels.  Cross: the reference point.  Dots: those of fills and delays.");
    } else {
        snprintf(
            note, sizeof note,
            "Numbers: channels.  Arrows: facing.  Cross: the reference point.  Spacing %.3g m; "
            "aliasing from %.0f Hz.",
            layout->geometry.spacing, layout->geometry.aliasing_hz);
    }
    panel.cr = figure_open(plot, AXIS_WIDTH + panel.width + BAR_WIDTH,
                           FIGURE_TOP + panel.height + FIGURE_BOTTOM, "Loudspeaker layout", note);
    panel_begin(&panel);
    panel_rules(&panel);
    draw_gaps(labels, layout);
    draw_channels(&panel, layout);
    plan_landmarks(&panel, plot);
    draw_labels(labels, layout);
    draw_array_names(labels, layout);
    panel_end(&panel);
    free(labels);
    return figure_close(panel.cr, plot, error);
}

/* The way that an upright surface faces, or zero for any other array. */
static Vec wall_normal(const Layout *layout)
{
    Vec sum = {0};
    for (int i = 0;
         layout->geometry.surface && layout->array_count == 1 && i < layout->speaker_count; i++) {
        sum = vec_add(sum, vec_flat(layout->speakers[i].normal));
    }
    return vec_length(sum) > 0.7 * layout->speaker_count ? vec_unit(sum, sum) : (Vec){0};
}

static Vec seen_from_front(Vec point, Vec normal)
{
    return (Vec){vec_dot(point, (Vec){-normal.y, normal.x, 0}), point.z, vec_dot(point, normal)};
}

/* In plan, a wall's rows hide each other. So it is laid on its back and drawn as a plan. */
static bool draw_elevation(const Plot *plot, Vec normal, Error *error)
{
    const Layout *layout = plot->ideal.layout;
    const int count = layout->speaker_count + layout->subwoofer_count;
    Speaker *speakers = calloc(count, sizeof *speakers);
    if (!speakers) {
        return error_set(error, "out of memory");
    }
    for (int i = 0; i < count; i++) {
        const int past = i - layout->speaker_count;
        speakers[i] = past < 0 ? layout->speakers[i] : layout->subwoofers[past];
        speakers[i].position = seen_from_front(speakers[i].position, normal);
        speakers[i].facing = seen_from_front(speakers[i].facing, normal);
    }
    Layout turned = *layout;
    turned.speakers = speakers;
    turned.subwoofers = speakers + layout->speaker_count;
    turned.reference = seen_from_front(layout->reference, normal);
    Plot view = *plot;
    view.ideal.layout = &turned;
    view.has_source = false;

    const bool ok = draw_layout(&view, true, error);
    free(speakers);
    return ok;
}

bool plot_layout(const Plot *plot, Error *error)
{
    if (plot->csv) {
        write_csv(plot->csv, plot->ideal.layout);
    }
    const Vec normal = wall_normal(plot->ideal.layout);
    return vec_length(normal) > 0 ? draw_elevation(plot, normal, error)
                                  : draw_layout(plot, false, error);
}
