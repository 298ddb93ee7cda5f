#include "web/views.h"

#include "base/hash.h"
#include "formats/json_write.h"
#include "formats/scene_file.h"
#include "formats/text.h"
#include "model/units.h"
#include "show/arrays.h"
#include "show/cues.h"
#include "show/sound_state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool add_number(cJSON *parent, const char *key, double value)
{
    return json_add(parent, key, cJSON_CreateNumber(value));
}

static bool add_flag(cJSON *parent, const char *key, bool value)
{
    return json_add(parent, key, cJSON_CreateBool(value));
}

static bool add_text(cJSON *parent, const char *key, const char *value)
{
    return json_add(parent, key, cJSON_CreateString(value));
}

/* Short numbers keep the answers small. */
static double rounded(double value)
{
    return round(value * 1000) / 1000;
}

static bool add_vector(cJSON *parent, const char *key, Vec value)
{
    const Vec brief = {rounded(value.x), rounded(value.y), rounded(value.z)};
    return json_add(parent, key, json_from_vector(brief));
}

static bool add_level(cJSON *parent, const char *key, double peak)
{
    return add_number(parent, key, round(db_from_gain(peak)));
}

uint32_t view_layout_hash(const Layout *layout)
{
    uint32_t hash = hash32(0, layout->name, strlen(layout->name));
    hash = hash32(hash, &layout->reference, sizeof layout->reference);
    hash = hash32(hash, &layout->speed_of_sound, sizeof layout->speed_of_sound);
    hash = hash32(hash, &layout->speaker_count, sizeof layout->speaker_count);
    for (int i = 0; i < layout_output_count(layout); i++) {
        const Speaker *speaker = layout_output(layout, i);
        hash = hash32(hash, &speaker->position, sizeof speaker->position);
        hash = hash32(hash, &speaker->facing, sizeof speaker->facing);
        hash = hash32(hash, &speaker->channel, sizeof speaker->channel);
        hash = hash32(hash, &speaker->array, sizeof speaker->array);
        hash = hash32(hash, speaker->name, strlen(speaker->name));
    }
    for (const LayoutArray *array = layout->arrays; array < layout->arrays + layout->array_count;
         array++) {
        hash = hash32(hash, array->name, strlen(array->name));
        hash = hash32(hash, &array->own_reference, sizeof array->own_reference);
    }
    const Audience *audience = &layout->audience;
    hash = hash32(hash, &audience->radius, sizeof audience->radius);
    hash = hash32(hash, audience->corners, audience->corner_count * sizeof *audience->corners);
    return hash;
}

static cJSON *describe_speaker(const Speaker *speaker, bool subwoofer)
{
    cJSON *json = cJSON_CreateObject();
    return json_if_whole(json, add_number(json, "channel", speaker->channel) &&
                                   add_text(json, "name", speaker->name) &&
                                   add_number(json, "array", subwoofer ? -1 : speaker->array) &&
                                   add_vector(json, "position", speaker->position) &&
                                   add_vector(json, "facing", speaker->facing) &&
                                   add_number(json, "spacing", rounded(speaker->spacing)) &&
                                   add_number(json, "next", subwoofer ? -1 : speaker->next) &&
                                   add_flag(json, "subwoofer", subwoofer));
}

static cJSON *describe_param(const Param *param)
{
    static const char *const types[] = {[PARAM_NUMBER] = "number",
                                        [PARAM_FLAG] = "flag",
                                        [PARAM_CHOICE] = "choice",
                                        [PARAM_VECTOR] = "vector"};
    cJSON *json = cJSON_CreateObject();
    cJSON *choices = cJSON_AddArrayToObject(json, "choices");
    bool ok = choices && add_text(json, "name", param->name) &&
              add_text(json, "type", types[param->type]) && add_number(json, "low", param->low) &&
              add_number(json, "high", param->high) && add_text(json, "help", param->help);
    for (int i = 0; ok && param->choices && param->choices[i]; i++) {
        ok = add_text(choices, NULL, param->choices[i]);
    }
    return json_if_whole(json, ok);
}

static const char *array_kind(const LayoutArray *array)
{
    if (array->own_reference) {
        return "fill or delay";
    }
    if (array->geometry.sparse) {
        return "sparse";
    }
    return array->geometry.surface ? "surface" : "dense";
}

static bool add_arrays(cJSON *list, const Layout *layout)
{
    bool ok = list != NULL;
    for (int i = 0; ok && i < layout->array_count; i++) {
        cJSON *json = cJSON_CreateObject();
        ok = json_add(list, NULL, json) && add_text(json, "name", layout->arrays[i].name) &&
             add_text(json, "kind", array_kind(&layout->arrays[i]));
    }
    return ok;
}

static bool add_audience(cJSON *corners, const Audience *audience)
{
    enum { CIRCLE_CORNERS = 48 };
    const bool circle = audience->corner_count == 0;
    bool ok = corners != NULL;
    for (int i = 0; ok && i < (circle ? CIRCLE_CORNERS : audience->corner_count); i++) {
        const double angle = 2 * M_PI * i / CIRCLE_CORNERS;
        const Vec arm = {audience->radius * cos(angle), audience->radius * sin(angle), 0};
        Vec corner = circle ? vec_add(audience->center, arm) : audience->corners[i];
        corner.z = audience->center.z;
        ok = add_vector(corners, NULL, corner);
    }
    return ok;
}

cJSON *view_venue(const Layout *layout)
{
    cJSON *json = cJSON_CreateObject();
    cJSON *speakers = cJSON_AddArrayToObject(json, "speakers");
    cJSON *params = cJSON_AddArrayToObject(json, "params");
    bool ok = add_text(json, "name", layout->name) &&
              add_arrays(cJSON_AddArrayToObject(json, "arrays"), layout) &&
              add_audience(cJSON_AddArrayToObject(json, "audience"), &layout->audience) &&
              add_flag(json, "flat", layout_is_flat(layout)) &&
              add_vector(json, "reference", layout->reference) &&
              add_number(json, "speed_of_sound", layout->speed_of_sound) &&
              add_flag(json, "closed", layout->geometry.closed);
    for (int i = 0; ok && i < layout_output_count(layout); i++) {
        const bool subwoofer = i >= layout->speaker_count;
        ok = json_add(speakers, NULL, describe_speaker(layout_output(layout, i), subwoofer));
    }
    for (int key = 0; ok && key < KEY_COUNT; key++) {
        ok = json_add(params, NULL, describe_param(&source_params[key]));
    }
    return json_if_whole(json, ok);
}

/* Where a path is at a share of its time. */
static Vec path_sample(const Path *path, int index, int count)
{
    /* A path that loops is back at its start when its time is over. */
    const double almost_all = 1 - 1e-9;
    return path_position(path, path_duration(path) * almost_all * index / (count - 1));
}

/* Tells paths apart well enough for a drawing. Never 0. */
static uint32_t path_stamp(const Path *path)
{
    enum { SAMPLES = 8 };
    uint32_t hash = hash32(0, &path->count, sizeof path->count);
    for (int i = 0; i < SAMPLES; i++) {
        const Vec point = path_sample(path, i, SAMPLES);
        hash = hash32(hash, &point, sizeof point);
    }
    return hash | 1;
}

/* Straight lines keep their corners, unless there are too many. */
static cJSON *describe_path(int id, const Path *path, int most_points)
{
    const bool corners = path->kind == PATH_LINES && path->count <= (size_t)most_points;
    const int count = corners ? (int)path->count : most_points;
    cJSON *json = cJSON_CreateObject();
    cJSON *points = cJSON_AddArrayToObject(json, "points");
    bool ok = add_number(json, "source", id);
    for (int i = 0; ok && i < count; i++) {
        ok = add_vector(points, NULL,
                        corners ? path->points[i].position : path_sample(path, i, count));
    }
    return json_if_whole(json, ok);
}

cJSON *view_paths(const Show *show)
{
    enum { POINTS_OF_ONE = 256, POINTS_OF_ALL = 8192 };
    const int share = POINTS_OF_ALL / show_source_count(show);
    cJSON *json = cJSON_CreateArray();
    bool ok = true;
    for (int id = 1; ok && id <= show_source_count(show); id++) {
        const Path *path = show_source(show, id).path;
        ok = !path ||
             json_add(json, NULL,
                      describe_path(id, path, share < POINTS_OF_ONE ? share : POINTS_OF_ONE));
    }
    return json_if_whole(json, ok);
}

static cJSON *source_settings(const Show *show, int id)
{
    const ShowSource gathered = show_source(show, id);
    const ShowSource *entry = &gathered;
    const SoundState playback = show_sound_state(show, id);
    cJSON *json = cJSON_CreateObject();
    cJSON *keys = cJSON_AddObjectToObject(json, "keys");
    bool ok = add_text(json, "name", entry->name) &&
              json_add(json, "sends", sends_to_json(entry->sends, false)) &&
              add_text(json, "file", sound_state_name(&playback)) &&
              add_flag(json, "filters", entry->filters != NULL) &&
              add_flag(json, "solo", show_flag(show, CHANGE_SOLO, id)) &&
              add_flag(json, "safe", show_flag(show, CHANGE_SAFE, id)) &&
              add_number(json, "path", entry->path ? path_stamp(entry->path) : 0) &&
              add_flag(json, "in_use", entry->placed || entry->sound || *entry->name);
    for (int key = 0; ok && key < KEY_COUNT; key++) {
        ok = json_add(keys, source_params[key].name,
                      source_value_to_json(key, source_get(&entry->source, key)));
    }
    return json_if_whole(json, ok);
}

static bool add_trim(cJSON *json, Trim trim)
{
    return add_number(json, "gain_db", trim.gain_db) && add_flag(json, "mute", trim.mute);
}

static bool add_array_settings(cJSON *list, const Show *show)
{
    const Layout *layout = show_layout(show);
    bool ok = list != NULL;
    for (int i = 0; ok && i < layout->array_count; i++) {
        const ArraySettings array = show_array(show, i + 1);
        cJSON *json = cJSON_CreateObject();
        ok = json_add(list, NULL, json) && add_text(json, "name", layout->arrays[i].name) &&
             add_trim(json, array.trim) && add_number(json, "delay_ms", array.delay_ms);
    }
    return ok;
}

static bool add_speaker_trims(cJSON *trims, const Show *show)
{
    const Layout *layout = show_layout(show);
    bool ok = trims != NULL;
    for (int i = 0; ok && i < layout_output_count(layout); i++) {
        const int channel = layout_output(layout, i)->channel;
        const Trim trim = show_speaker(show, channel);
        if (trim.mute || trim.gain_db != 0) {
            cJSON *json = cJSON_CreateObject();
            ok = json_add(trims, NULL, json) && add_number(json, "channel", channel) &&
                 add_trim(json, trim);
        }
    }
    return ok;
}

/* One object of all settings that have a value, with names such as "room" and "room/size". */
static cJSON *room_settings(const Show *show)
{
    const Acoustics acoustics = show_acoustics(show);
    cJSON *json = cJSON_CreateObject();
    bool ok = true;
    for (const RoomParam *param = room_params; ok && param < room_params + ROOM_PARAM_COUNT;
         param++) {
        char name[64];
        snprintf(name, sizeof name, "%s%s%s", param->part, param->name ? "/" : "",
                 param->name ? param->name : "");
        ok = room_param_to_json(json, name, &acoustics, param);
    }
    return json_if_whole(json, ok);
}

static bool add_groups(cJSON *list, const Show *show)
{
    const Groups *groups = show_data(show, CHANGE_GROUPS, 0);
    bool ok = list != NULL;
    for (const Group *group = groups->list; ok && group < groups->list + groups->count; group++) {
        cJSON *json = cJSON_CreateObject();
        cJSON *ids = cJSON_AddArrayToObject(json, "sources");
        ok = json_add(list, NULL, json) && add_text(json, "name", group->config.name) &&
             add_number(json, "gain_db", group->gain_db);
        for (int id = 1; ok && id <= show_source_count(show); id++) {
            ok = !group->config.members[id - 1] || add_number(ids, NULL, id);
        }
    }
    return ok;
}

cJSON *view_settings(const Show *show)
{
    cJSON *json = cJSON_CreateObject();
    cJSON *sources = cJSON_AddArrayToObject(json, "sources");
    bool ok = add_trim(cJSON_AddObjectToObject(json, "master"), show_master(show)) &&
              add_array_settings(cJSON_AddArrayToObject(json, "arrays"), show) &&
              add_groups(cJSON_AddArrayToObject(json, "groups"), show) &&
              json_add(json, "acoustics", room_settings(show)) &&
              add_speaker_trims(cJSON_AddArrayToObject(json, "trims"), show);
    for (int id = 1; ok && id <= show_source_count(show); id++) {
        ok = json_add(sources, NULL, source_settings(show, id));
    }
    return json_if_whole(json, ok);
}

static bool add_playback(cJSON *json, const Show *show, int id)
{
    const SoundState playback = show_sound_state(show, id);
    const double length = show_sound_length(show, id);
    return !playback.file || (add_flag(json, "play", playback.playing) &&
                              add_number(json, "time", rounded(playback.seconds)) &&
                              add_number(json, "duration", isfinite(length) ? rounded(length) : 0));
}

/* A message that starts with the path of the file is cut down to start with its name. */
static const char *without_folder(const char *problem, const Sound *sound)
{
    const char *slash = sound ? strrchr(sound->file, '/') : NULL;
    const size_t folder = slash ? (size_t)(slash + 1 - sound->file) : 0;
    return folder && strncmp(problem, sound->file, folder) == 0 ? problem + folder : problem;
}

/* Why a source does not sound as it should. False if nothing is known to be wrong. */
static bool find_fault(const Show *show, int id, Error *fault)
{
    const ShowSource source = show_source(show, id);
    const bool heard = show_engine(show) && engine_source(show_engine(show), id).input > 0;
    const bool needs_place =
        source.source.type == SOURCE_POINT || source.source.type == SOURCE_PLANE;
    Error cause;
    if (*show_sound_problem(show, id)) {
        error_set(fault, "%s", without_folder(show_sound_problem(show, id), source.sound));
    } else if (show_sound_is_late(show, id)) {
        error_set(fault, "its file is read too slowly, and has gaps; move it to a faster disk");
    } else if (source.filters) {
        error_set(fault, "%s", show_filters_problem(show, id));
        return *fault->text;
    } else if (heard && needs_place && !source.placed) {
        error_set(fault, "it has sound but no place; drag it on the plan");
    } else if (!preview_method_suits(show_layout(show), source.source.method, &cause)) {
        error_set(fault, "it plays as WFS: %s", cause.text);
    } else {
        return false;
    }
    return true;
}

static bool add_fault(cJSON *json, const Show *show, int id)
{
    Error fault;
    if (!find_fault(show, id, &fault)) {
        return true;
    }
    text_clean(fault.text, sizeof fault.text, fault.text);
    return add_text(json, "fault", fault.text);
}

static cJSON *source_reading(const Show *show, int id)
{
    const Engine *engine = show_engine(show);
    const SourceReading reading = engine ? engine_source(engine, id) : (SourceReading){0};
    cJSON *json = cJSON_CreateObject();
    return json_if_whole(json, add_vector(json, "position", show_position(show, id)) &&
                                   add_level(json, "input_db", reading.input) &&
                                   add_level(json, "level_db", reading.level) &&
                                   add_playback(json, show, id) && add_fault(json, show, id));
}

cJSON *view_readings(const Show *show)
{
    const Engine *engine = show_engine(show);
    const Layout *layout = show_layout(show);
    cJSON *json = cJSON_CreateObject();
    cJSON *sources = cJSON_AddArrayToObject(json, "sources");
    cJSON *levels = cJSON_AddArrayToObject(json, "speakers_db");
    cJSON *testing = cJSON_AddArrayToObject(json, "testing");
    bool ok = testing != NULL;
    for (int id = 1; ok && id <= show_source_count(show); id++) {
        ok = json_add(sources, NULL, source_reading(show, id));
    }
    for (int i = 0; ok && i < layout_output_count(layout); i++) {
        const int channel = layout_output(layout, i)->channel;
        ok = add_level(levels, NULL, engine ? engine_channel_level(engine, channel) : 0) &&
             (!show_speaker_testing(show, channel) || add_number(testing, NULL, channel));
    }
    return json_if_whole(json, ok);
}

static bool add_active_speakers(cJSON *active, const Preview *preview, int count)
{
    double loudest = 0;
    for (int i = 0; i < count; i++) {
        loudest = fmax(loudest, fabs(preview->gain[i]));
    }
    bool ok = active != NULL;
    for (int i = 0; ok && i < count; i++) {
        if (fabs(preview->gain[i]) > loudest / 1000) {
            cJSON *json = cJSON_CreateObject();
            ok = json_add(active, NULL, json) && add_number(json, "index", i) &&
                 add_number(json, "gain", rounded(fabs(preview->gain[i]) / loudest)) &&
                 add_number(json, "delay_ms", rounded(preview->delay[i] * 1000));
        }
    }
    return ok;
}

PreviewInput view_preview_input(const Show *show, int id)
{
    const ShowSource source = show_source(show, id);
    PreviewInput input = {show_layout(show), show_acoustics(show), source.source, .id = id};
    input.source.position = show_position(show, id);
    for (int i = 0; i < input.layout->array_count; i++) {
        const ArraySettings array = show_array(show, i + 1);
        const double send_db = sends_db(source.sends, input.layout->arrays[i].name);
        const bool silent = array.trim.mute || fmin(array.trim.gain_db, send_db) <= MIN_GAIN_DB;
        input.trims.gain_db[i] = silent ? MIN_GAIN_DB : array.trim.gain_db + send_db;
        input.trims.delay_ms[i] = array.delay_ms;
    }
    return input;
}

cJSON *view_preview(const PreviewInput *input)
{
    const Layout *layout = input->layout;
    const Source source = input->source;
    const int id = input->id;
    Preview *preview = malloc(sizeof *preview);
    cJSON *json = cJSON_CreateObject();
    const bool ok =
        preview && preview_source(layout, &input->acoustics, &source, &input->trims, preview) &&
        add_number(json, "source", id) && add_vector(json, "position", source.position) &&
        add_number(json, "array", preview->array) &&
        add_number(json, "focus", rounded(preview->focus)) &&
        add_number(json, "nearest", rounded(preview->nearest)) &&
        add_active_speakers(cJSON_AddArrayToObject(json, "active"), preview, layout->speaker_count);
    free(preview);
    return json_if_whole(json, ok);
}

cJSON *view_cues(const char *folder, const char *current)
{
    cJSON *names = cue_names(folder);
    cJSON *json = cJSON_CreateObject();
    cJSON *cues = cJSON_AddArrayToObject(json, "cues");
    bool ok = names && add_text(json, "current", current) &&
              add_text(json, "next", cue_beside(names, current, 1)) &&
              add_text(json, "previous", cue_beside(names, current, -1)) &&
              json_add(json, "deleted", cue_deleted_names(folder));
    for (const cJSON *name = ok ? names->child : NULL; ok && name; name = name->next) {
        const SceneSummary summary = cue_summary(folder, name->valuestring);
        cJSON *cue = cJSON_CreateObject();
        ok = json_add(cues, NULL, cue) && add_text(cue, "name", name->valuestring) &&
             add_number(cue, "fade", summary.fade) && add_flag(cue, "partial", summary.partial);
    }
    cJSON_Delete(names);
    return json_if_whole(json, ok);
}
