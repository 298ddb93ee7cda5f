#include "formats/bed_order.h"

#include "formats/sound_file.h"
#include "model/bounds.h"

#include <string.h>

/* In order of preference. The surrounds of 5.1 are marked either as side or as rear channels. */
static const struct {
    const char *name;
    int mark;
} MARKS[] = {
    {"L", SF_CHANNEL_MAP_LEFT},        {"L", SF_CHANNEL_MAP_FRONT_LEFT},
    {"R", SF_CHANNEL_MAP_RIGHT},       {"R", SF_CHANNEL_MAP_FRONT_RIGHT},
    {"C", SF_CHANNEL_MAP_CENTER},      {"C", SF_CHANNEL_MAP_FRONT_CENTER},
    {"Ls", SF_CHANNEL_MAP_SIDE_LEFT},  {"Ls", SF_CHANNEL_MAP_REAR_LEFT},
    {"Rs", SF_CHANNEL_MAP_SIDE_RIGHT}, {"Rs", SF_CHANNEL_MAP_REAR_RIGHT},
    {"Lb", SF_CHANNEL_MAP_REAR_LEFT},  {"Rb", SF_CHANNEL_MAP_REAR_RIGHT},
    {"LFE", SF_CHANNEL_MAP_LFE},
};

static int find(const int *values, int count, int value)
{
    for (int i = 0; i < count; i++) {
        if (values[i] == value) {
            return i;
        }
    }
    return -1;
}

static int marked_channel(const char *name, const int *map, int count)
{
    int channel = -1;
    for (size_t i = 0; channel < 0 && i < sizeof MARKS / sizeof *MARKS; i++) {
        channel = strcmp(MARKS[i].name, name) == 0 ? find(map, count, MARKS[i].mark) : -1;
    }
    return channel;
}

/* False unless the file marks a channel of its own for every name. */
static bool order_from_file(const char *path, const char *const *names, int *channels)
{
    int map[MAX_FILE_CHANNELS];
    SF_INFO info;
    SoundFile *file = sound_file_open(path, &info, NULL);
    bool ok = file && info.channels <= MAX_FILE_CHANNELS && sound_file_channel_map(file, map);
    sound_file_close(file);
    for (int i = 0; ok && names[i]; i++) {
        channels[i] = marked_channel(names[i], map, info.channels);
        ok = channels[i] >= 0 && find(channels, i, channels[i]) < 0;
    }
    return ok;
}

static bool order_from_json(JsonNode order, const char *const *names, int *channels)
{
    int count = 0;
    for (; names[count]; count++) {
        channels[count] = -1;
    }
    bool ok = json_list(order, count, "channels");
    for (JsonNode entry = json_first(order); ok && entry.item; entry = json_next(entry)) {
        int part = 0;
        ok = json_choice(entry, names, &part) &&
             (channels[part] < 0 || json_fail(entry, "\"%s\" is listed twice", names[part]));
        channels[part] = entry.index;
    }
    const int missing = find(channels, count, -1);
    return ok && (missing < 0 ||
                  json_fail(order, "\"%s\" is missing; list every channel", names[missing]));
}

bool bed_order_read(JsonNode order, const char *file, const char *const *names, int *channels)
{
    if (order.item) {
        return order_from_json(order, names, channels);
    }
    if (!file || !order_from_file(file, names, channels)) {
        for (int i = 0; names[i]; i++) {
            channels[i] = i;
        }
    }
    return true;
}
