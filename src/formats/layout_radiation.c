/* The keys that say how the array radiates: its loudspeakers' model, its spatial filter, and who
 * plays a ring's bass. */
#include "formats/layout_parts.h"
#include "model/suit.h"

/* The weights are divided by their sum. A smaller one would raise some waves by over 12 dB. */
static const double LEAST_SUM = 0.25;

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

bool radiation_read(JsonNode top, Layout *layout)
{
    int model = MODEL_MONOPOLE;
    const bool ok =
        json_choice(json_member(top, "speaker_model"), JSON_KEYS("monopole", "dipole", "line"),
                    &model) &&
        read_spatial_filter(json_member(top, "spatial_filter"), &layout->spatial_filter) &&
        json_number(json_member(top, "hoa_below_hz"), 50, 1000, &layout->hoa_below_hz);
    layout->model = model;
    return ok;
}

bool radiation_check(JsonNode top, const Layout *layout)
{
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
