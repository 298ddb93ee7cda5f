#include "model/change.h"

#define GAIN (&source_params[KEY_GAIN_DB])
#define MUTE (&source_params[KEY_MUTE])

static const Param test = {.name = "test", .type = PARAM_NUMBER, .high = 60};
static const Param array_delay = {
    .name = "delay_ms", .type = PARAM_NUMBER, .low = -MAX_TRIM_DELAY_MS, .high = MAX_TRIM_DELAY_MS};
static const Param solo = {.name = "solo", .type = PARAM_FLAG, .high = 1};
static const Param safe = {.name = "safe", .type = PARAM_FLAG, .high = 1};

const ChangeKindInfo change_kinds[CHANGE_KIND_COUNT] = {
    [CHANGE_SOURCE] = {"source", FOR_EACH_SOURCE, KEY_COUNT, NEEDED_BY_ENGINE, source_params},
    [CHANGE_MASTER_GAIN_DB] = {"master", FOR_SHOW, 1, NEEDED_BY_ENGINE, GAIN},
    [CHANGE_MASTER_MUTE] = {"master", FOR_SHOW, 1, NEEDED_BY_ENGINE, MUTE},
    [CHANGE_SPEAKER_GAIN_DB] = {"speaker", FOR_EACH_CHANNEL, 1, NEEDED_BY_ENGINE, GAIN},
    [CHANGE_SPEAKER_MUTE] = {"speaker", FOR_EACH_CHANNEL, 1, NEEDED_BY_ENGINE, MUTE},
    [CHANGE_SPEAKER_TEST] = {"speaker", FOR_EACH_CHANNEL, 1, NEEDED_BY_ENGINE, &test},
    [CHANGE_ARRAY_GAIN_DB] = {"array", FOR_EACH_ARRAY, 1, NEEDED_BY_ENGINE, GAIN},
    [CHANGE_ARRAY_MUTE] = {"array", FOR_EACH_ARRAY, 1, NEEDED_BY_ENGINE, MUTE},
    [CHANGE_ARRAY_DELAY_MS] = {"array", FOR_EACH_ARRAY, 1, NEEDED_BY_ENGINE, &array_delay},
    [CHANGE_SOLO] = {"source", FOR_EACH_SOURCE, 1, NEEDED_BY_ENGINE, &solo},
    [CHANGE_SAFE] = {"source", FOR_EACH_SOURCE, 1, NEEDED_BY_SHOW, &safe},
    [CHANGE_GROUP_GAIN_DB] = {NULL, FOR_EACH_SOURCE, 1, NEEDED_BY_ENGINE, GAIN},
    [CHANGE_PATH] = {"source", FOR_EACH_SOURCE, 0, NEEDED_BY_ENGINE, NULL},
    [CHANGE_ACOUSTICS] = {"room", FOR_SHOW, 1, NEEDED_BY_ENGINE, NULL},
    [CHANGE_FILTERS] = {"source", FOR_EACH_SOURCE, 1, NEEDED_BY_ENGINE, NULL},
    [CHANGE_SENDS] = {"source", FOR_EACH_SOURCE, 1, NEEDED_BY_ENGINE, NULL},
    [CHANGE_SOUND] = {"source", FOR_EACH_SOURCE, 1, NEEDED_BY_PLAYER, NULL},
    [CHANGE_SCENE] = {"scene", FOR_SHOW, 1, NEEDED_BY_PLAYER, NULL},
    [CHANGE_NAME] = {"source", FOR_EACH_SOURCE, 1, NEEDED_BY_SHOW, NULL},
    [CHANGE_FILTER_FILE] = {"source", FOR_EACH_SOURCE, 1, NEEDED_BY_SHOW, NULL},
    [CHANGE_MEMORY] = {"source", FOR_EACH_SOURCE, 1, NEEDED_BY_SHOW, NULL},
    [CHANGE_GROUPS] = {"group", FOR_SHOW, 1, NEEDED_BY_SHOW, NULL},
    [CHANGE_CUE] = {"scene", FOR_SHOW, 1, NEEDED_BY_SHOW, NULL},
    [CHANGE_BEFORE_RECALL] = {"scene", FOR_SHOW, 1, NEEDED_BY_SHOW, NULL},
    [CHANGE_RECORDING] = {"record", FOR_SHOW, 1, NEEDED_BY_SHOW, NULL},
    [CHANGE_LISTENER] = {"listener", FOR_SHOW, 2, NEEDED_BY_SHOW, NULL},
};

const Param *change_param(const Change *change)
{
    const Param *params = change_kinds[change->kind].param;
    return params ? &params[change->key] : NULL;
}

static int index_count(int kind, int sources, int channels)
{
    switch (change_kinds[kind].scope) {
    case FOR_EACH_SOURCE:
        return sources;
    case FOR_EACH_CHANNEL:
        return channels;
    case FOR_EACH_ARRAY:
        return MAX_ARRAYS;
    default:
        return 1;
    }
}

static int slots_before(int end, int sources, int channels)
{
    int count = 0;
    for (int kind = 0; kind < end; kind++) {
        count += change_kinds[kind].keys * index_count(kind, sources, channels);
    }
    return count;
}

int change_slot_count(int sources, int channels)
{
    return slots_before(CHANGE_KIND_COUNT, sources, channels);
}

int change_slot(const Change *change, int sources, int channels)
{
    const int kind = change->kind == CHANGE_PATH ? CHANGE_SOURCE : (int)change->kind;
    const int key = change->kind == CHANGE_PATH ? KEY_POSITION : (int)change->key;
    const int keys = change_kinds[kind].keys;
    const int index = change_kinds[kind].scope == FOR_SHOW ? 0 : change->index - 1;
    if (index < 0 || index >= index_count(kind, sources, channels) || key >= keys) {
        return -1;
    }
    return slots_before(kind, sources, channels) + index * keys + key;
}

Change change_at_slot(int slot, int sources, int channels)
{
    int kind = 0;
    while (slots_before(kind + 1, sources, channels) <= slot) {
        kind++;
    }
    const int place = slot - slots_before(kind, sources, channels);
    const int keys = change_kinds[kind].keys;
    const int index = change_kinds[kind].scope == FOR_SHOW ? 0 : place / keys + 1;
    return (Change){kind, index, .key = place % keys};
}

bool change_glides(const Change *change)
{
    const Param *param = change_param(change);
    return param && (param == GAIN || param == MUTE || param->type == PARAM_VECTOR);
}

Vec change_target(const Change *change)
{
    const Param *param = change_param(change);
    if (param == GAIN) {
        return (Vec){gain_from_db(change->value.x), 0, 0};
    }
    if (param == MUTE) {
        return (Vec){change->value.x == 0, 0, 0};
    }
    if (param == &source_params[KEY_DIRECTION]) {
        return vec_unit(change->value, (Vec){0});
    }
    return change->value;
}

Vec change_value_at(const Change *change, Vec point)
{
    const Param *param = change_param(change);
    if (param == GAIN) {
        return (Vec){db_from_gain(point.x), 0, 0};
    }
    return param == MUTE ? (Vec){round(1 - point.x), 0, 0} : point;
}

Glide change_glide(const Change *change, Vec present, double time, double rate)
{
    return (Glide){.from = change->resumed ? change->from : present,
                   .to = change_target(change),
                   .start = time - change->elapsed * rate,
                   .length = change->seconds * rate,
                   .easing = change->easing};
}
