#include "formats/layout_rewrite.h"

#include "formats/json_write.h"
#include "formats/layout_parts.h"

#include <string.h>

/* Steps to a metre, a dB and a millisecond, far below what can be measured or heard. */
static const double PER_METRE = 1e4;
static const double PER_DB = 100;
static const double PER_MS = 1e4;

static const char *const *const written_keys =
    JSON_KEYS("position", "line", "arc", "ring", "grid", "facing", "channel", "name", "gain_db",
              "delay_ms", "invert", "eq");

typedef struct {
    const Layout *layout;
    const Speaker *outputs;
    int next; /* of the outputs */
} LayoutRewriter;

/* Adding zero turns -0 into 0. */
static double rounded(double value, double steps)
{
    return round(value * steps) / steps + 0.0;
}

static cJSON *rounded_vector(Vec value)
{
    return json_from_vector((Vec){rounded(value.x, PER_METRE), rounded(value.y, PER_METRE),
                                  rounded(value.z, PER_METRE)});
}

/* Zero is the default, and is left out. */
static bool add_setting(cJSON *object, const char *key, double value)
{
    return value == 0 || cJSON_AddNumberToObject(object, key, value);
}

static cJSON *write_band(const EqBand *band)
{
    cJSON *object = cJSON_CreateObject();
    const bool has_gain = band->type != EQ_LOW_PASS && band->type != EQ_HIGH_PASS;
    return json_if_whole(
        object, cJSON_AddStringToObject(object, "type", eq_type_names[band->type]) &&
                    cJSON_AddNumberToObject(object, "frequency", band->frequency) &&
                    (!has_gain ||
                     cJSON_AddNumberToObject(object, "gain_db", rounded(band->gain_db, PER_DB))) &&
                    (band->q == M_SQRT1_2 || cJSON_AddNumberToObject(object, "q", band->q)));
}

static bool add_calibration(cJSON *object, const Speaker *speaker)
{
    bool ok = add_setting(object, "gain_db", rounded(speaker->gain_db, PER_DB)) &&
              add_setting(object, "delay_ms", rounded(speaker->delay_ms, PER_MS)) &&
              (!speaker->invert || cJSON_AddTrueToObject(object, "invert"));
    cJSON *bands = speaker->eq_count > 0 ? cJSON_AddArrayToObject(object, "eq") : NULL;
    for (int i = 0; ok && i < speaker->eq_count; i++) {
        ok = json_add(bands, NULL, write_band(&speaker->eq[i]));
    }
    return ok;
}

static bool is_written(const char *key)
{
    for (const char *const *name = written_keys; *name; name++) {
        if (strcmp(key, *name) == 0) {
            return true;
        }
    }
    return false;
}

static bool copy_other_keys(cJSON *object, const cJSON *entry)
{
    bool ok = true;
    for (const cJSON *item = entry->child; ok && item; item = item->next) {
        ok =
            is_written(item->string) || json_add(object, item->string, cJSON_Duplicate(item, true));
    }
    return ok;
}

/* Loudspeaker `index` of an entry. */
static cJSON *write_speaker(LayoutRewriter *rewriter, JsonNode entry, const Shape *shape, int index)
{
    const Speaker *speaker = &rewriter->outputs[rewriter->next++];
    Speaker placed = {0};
    shape_place(shape, index, rewriter->layout->arrays[speaker->array].reference, &placed);
    const cJSON *position = json_member(entry, "position").item;
    const cJSON *facing = json_member(entry, "facing").item;
    const bool as_given = position && vec_same(placed.position, speaker->position);
    const bool own_fir = shape->count > 1 && speaker->fir != (index ? speaker[-1] : speaker[1]).fir;

    cJSON *object = cJSON_CreateObject();
    bool ok =
        (!speaker->name[0] || cJSON_AddStringToObject(object, "name", speaker->name)) &&
        json_add(object, "position",
                 as_given ? cJSON_Duplicate(position, true) : rounded_vector(speaker->position));
    if (facing || vec_length(placed.facing) > 0) {
        ok = ok && json_add(object, "facing",
                            facing ? cJSON_Duplicate(facing, true) : rounded_vector(placed.facing));
    }
    return json_if_whole(
        object, ok && cJSON_AddNumberToObject(object, "channel", speaker->channel) &&
                    add_calibration(object, speaker) && copy_other_keys(object, entry.item) &&
                    (!own_fir || cJSON_AddNumberToObject(object, "fir_channel", index + 1)));
}

/* `copy` is a copy of `object`. */
static bool rewrite_list(LayoutRewriter *rewriter, JsonNode object, const char *key, cJSON *copy)
{
    const JsonNode old = json_member(object, key);
    if (!old.item) {
        return true;
    }
    cJSON *list = cJSON_CreateArray();
    bool ok = list;
    for (JsonNode entry = json_first(old); ok && entry.item; entry = json_next(entry)) {
        Shape shape;
        ok = shape_read(entry, &shape);
        for (int i = 0; ok && i < shape.count; i++) {
            ok = json_add(list, NULL, write_speaker(rewriter, entry, &shape, i));
        }
    }
    if (!ok || !cJSON_ReplaceItemInObjectCaseSensitive(copy, key, list)) {
        cJSON_Delete(list);
        return false;
    }
    return true;
}

cJSON *layout_rewrite(JsonNode top, const Layout *layout, const Speaker *outputs)
{
    LayoutRewriter rewriter = {layout, outputs, 0};
    cJSON *copy = cJSON_Duplicate(top.item, true);
    const cJSON *arrays = cJSON_GetObjectItemCaseSensitive(copy, "arrays");
    bool ok = copy && rewrite_list(&rewriter, top, "speakers", copy);
    for (JsonNode array = json_first(json_member(top, "arrays")); ok && array.item;
         array = json_next(array)) {
        ok = rewrite_list(&rewriter, array, "speakers", cJSON_GetArrayItem(arrays, array.index));
    }
    return json_if_whole(copy, ok && rewrite_list(&rewriter, top, "subwoofers", copy));
}
