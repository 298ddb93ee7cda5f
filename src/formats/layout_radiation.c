/* The keys that say how the array radiates: its loudspeakers' model, its edges, its spatial filter,
 * and who plays a ring's bass. */
#include "formats/layout_parts.h"
#include "model/suit.h"

/* The weights are divided by their sum. A smaller one would raise some waves by over 12 dB. */
static const double LEAST_SUM = 0.25;

static const double NARROWEST_SPEAKER = 0.01; /* metres */
static const double WIDEST_SPEAKER = 2;
static const double STEEPEST_CANCEL = 90; /* degrees */
static const double LOWEST_HOA_HZ = 50;
static const double HIGHEST_HOA_HZ = 1000;

static bool read_spatial_filter(JsonNode node, SpatialFilter *filter)
{
    if (!node.item || !json_list(node, MAX_SPATIAL_WEIGHTS, "weights")) {
        return !node.item;
    }
    double sum = 0;
    double magnitudes = 0;
    for (JsonNode entry = json_first(node); entry.item; entry = json_next(entry)) {
        double *weight = &filter->weights[filter->count];
        if (!json_number(entry, -1, 1, weight)) {
            return false;
        }
        const int taps = filter->count++ > 0 ? 2 : 1;
        sum += taps * *weight;
        magnitudes += taps * fabs(*weight);
    }
    return sum > LEAST_SUM * magnitudes ||
           json_fail(node, "the weights add up to too little; give a loudspeaker's own first, then "
                           "one for each pair of neighbours, as in [1, -0.11, 0.02]");
}

static bool read_model(JsonNode top, Layout *layout)
{
    static const char *const NAMES[] = {"monopole", "dipole", "line", "piston", "rhombic", NULL};
    static const struct {
        SpeakerModel model;
        DiaphragmShape diaphragm;
    } KINDS[] = {{MODEL_MONOPOLE, DIAPHRAGM_POINT},
                 {MODEL_DIPOLE, DIAPHRAGM_POINT},
                 {MODEL_LINE, DIAPHRAGM_POINT},
                 {MODEL_MONOPOLE, DIAPHRAGM_PISTON},
                 {MODEL_MONOPOLE, DIAPHRAGM_RHOMBIC}};
    const JsonNode width = json_member(top, "speaker_width");
    int kind = 0;
    if (!json_choice(json_member(top, "speaker_model"), NAMES, &kind) ||
        !json_number(width, NARROWEST_SPEAKER, WIDEST_SPEAKER, &layout->speaker_width)) {
        return false;
    }
    layout->model = KINDS[kind].model;
    layout->diaphragm = KINDS[kind].diaphragm;
    return !width.item || layout->diaphragm != DIAPHRAGM_POINT ||
           json_fail(width, "only a \"speaker_model\" of \"piston\" or \"rhombic\" has one; add "
                            "that, or remove this key");
}

/* A taper would leave an end nothing to cancel with, so there is none unless the file gives one. */
static bool read_edge_cancel(JsonNode node, Layout *layout)
{
    layout->cancels_edges = node.item;
    if (node.item) {
        layout->taper = fmax(layout->taper, 0);
    }
    return json_number(node, -STEEPEST_CANCEL, STEEPEST_CANCEL, &layout->edge_cancel);
}

bool radiation_read(JsonNode top, Layout *layout)
{
    return read_model(top, layout) && read_edge_cancel(json_member(top, "edge_cancel"), layout) &&
           read_spatial_filter(json_member(top, "spatial_filter"), &layout->spatial_filter) &&
           json_number(json_member(top, "hoa_below_hz"), LOWEST_HOA_HZ, HIGHEST_HOA_HZ,
                       &layout->hoa_below_hz);
}

static bool has_ends(const Layout *layout)
{
    for (int i = 0; i < layout->array_count; i++) {
        if (layout_array_has_ends(&layout->arrays[i])) {
            return true;
        }
    }
    return false;
}

bool radiation_check(JsonNode top, const Layout *layout)
{
    if (layout->cancels_edges && !has_ends(layout)) {
        return json_fail(
            json_member(top, "edge_cancel"),
            "it needs a dense row with free ends, and this layout has none; remove it");
    }
    if (layout->geometry.surface && layout->model == MODEL_LINE) {
        return json_fail(json_member(top, "speaker_model"),
                         "line sources stand in one row, but these loudspeakers form a surface; "
                         "use \"monopole\" or \"dipole\"");
    }
    if (layout->geometry.surface && layout->spatial_filter.count > 1) {
        return json_fail(json_member(top, "spatial_filter"),
                         "it runs along one row, but these loudspeakers form a surface; remove it");
    }
    if (layout->geometry.surface && layout->hoa_below_hz > 0) {
        return json_fail(json_member(top, "hoa_below_hz"),
                         "it needs a ring, but these loudspeakers form a surface; remove it");
    }
    const char *problem = layout->hoa_below_hz > 0 ? suit_problem(layout, METHOD_HOA) : NULL;
    return !problem ||
           json_fail(json_member(top, "hoa_below_hz"), "Ambisonics %s; remove this key", problem);
}
