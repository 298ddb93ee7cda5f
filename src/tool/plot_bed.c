#include "tool/plot_bed.h"

#include "formats/json_write.h"
#include "formats/scene_file.h"
#include "model/harmonics.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A value is JSON if it reads as that, and otherwise text. The format "5.1" is no number. */
static bool add_key(cJSON *bed, char *word, Error *error)
{
    char *value = strchr(word, '=');
    if (!value) {
        return error_set(error, "unexpected \"%.200s\"; a bed's key is written as format=ambix",
                         word);
    }
    *value++ = '\0';
    cJSON *item = strcmp(word, "format") == 0 ? NULL : cJSON_ParseWithOpts(value, NULL, true);
    return json_add(bed, word, item ? item : cJSON_CreateString(value)) ||
           error_set(error, "out of memory");
}

/* Takes over `bed`. NULL on failure. */
static Scene *scene_of(cJSON *bed, Error *error)
{
    cJSON *top = cJSON_CreateObject();
    char *text = json_add(cJSON_AddArrayToObject(top, "beds"), NULL, bed)
                     ? cJSON_PrintUnformatted(top)
                     : NULL;
    error_set(error, "out of memory");
    JsonDocument *document = text ? json_parse(text, strlen(text), "--bed", error) : NULL;
    Scene *scene = document ? scene_from_json(json_root(document)) : NULL;
    json_close(document);
    free(text);
    cJSON_Delete(top);
    return scene;
}

static void encode(PlotBed *bed, Vec from)
{
    const Source *first = &bed->sources[0].source;
    const double rotation = atan2(first->direction.x, -first->direction.y) * 180 / M_PI;
    double gains[MAX_AMBISONIC_CHANNELS];
    harmonics_encode(MAX_AMBISONIC_ORDER, vec_turn(from, -rotation), gains);
    for (int i = 0; i < bed->count; i++) {
        bed->sources[i].gain = first->type == SOURCE_FUMA
                                   ? fuma_channels[i].gain * gains[fuma_channels[i].ambix]
                                   : gains[i];
    }
}

/* The channel among the first `count` whose virtual loudspeaker is nearest to `from`, or -1. */
static int nearest_channel(const PlotBed *bed, int count, Vec from, int except)
{
    int best = -1;
    for (int i = 0; i < count; i++) {
        const Source *source = &bed->sources[i].source;
        if (i != except && source->type != SOURCE_LFE &&
            (best < 0 || vec_dot(source->direction, from) <
                             vec_dot(bed->sources[best].source.direction, from))) {
            best = i;
        }
    }
    return best;
}

/* Pans at constant power between the two nearest channels, as a mixing desk would. */
static void pan(PlotBed *bed, int count, Vec from)
{
    const int first = nearest_channel(bed, count, from, -1);
    const int second = nearest_channel(bed, count, from, first);
    if (second < 0) {
        bed->sources[first].gain = 1;
        return;
    }
    const Vec a = vec_scale(bed->sources[first].source.direction, -1);
    const Vec b = vec_scale(bed->sources[second].source.direction, -1);
    const double other = fmax(vec_dot(from, b) - vec_dot(a, b) * vec_dot(from, a), 0);
    const double own = fmax(vec_dot(from, a) - vec_dot(a, b) * vec_dot(from, b), other);
    const double angle = atan2(other, own);
    bed->sources[first].gain = cos(angle);
    bed->sources[second].gain = sin(angle);
}

static void mix_wave(PlotBed *bed, bool cluster, Vec from)
{
    if (source_is_ambisonic(&bed->sources[0].source)) {
        encode(bed, from);
        return;
    }
    pan(bed, bed->count - cluster, from);
    if (cluster) {
        /* Without a file, a centre cluster takes the sum of left and right. */
        bed->sources[2].gain = bed->sources[0].gain + bed->sources[1].gain;
    }
}

bool plot_bed_read(PlotBed *bed, char *const *words, int count, Vec travel, Error *error)
{
    cJSON *keys = cJSON_CreateObject();
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        const size_t used = strlen(bed->keys);
        snprintf(bed->keys + used, sizeof bed->keys - used, "%s%s", i ? " " : "", words[i]);
        ok = add_key(keys, words[i], error);
    }
    if (!ok || cJSON_HasObjectItem(keys, "file")) {
        cJSON_Delete(keys);
        return ok && error_set(error, "a plot plays no file; give \"channels\" in its place");
    }
    const bool cluster = cJSON_HasObjectItem(keys, "center_db");
    Scene *scene = scene_of(keys, error);
    if (!scene) {
        return false;
    }
    for (int i = 0; i < MAX_SOURCES; i++) {
        if (scene->sources[i].present) {
            bed->sources[bed->count++].source = scene->sources[i].source;
        }
    }
    scene_free(scene);
    mix_wave(bed, cluster, vec_unit(vec_scale(travel, -1), (Vec){0, 1, 0}));
    return true;
}
