#include "osc/blanks.h"

#include "formats/text.h"
#include "model/room_params.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* 0 if the word is not a number from 1 to `count`. */
static int read_number(const char *word, int count)
{
    const long value = word[strspn(word, "0123456789")] ? 0 : strtol(word, NULL, 10);
    return value >= 1 && value <= count ? (int)value : 0;
}

static bool fill_index(Request *request, int value, char *word)
{
    request->index = value;
    return snprintf(word, BLANK_WORD_BYTES, "%d", value) > 0;
}

static int count_sources(Request *request)
{
    return show_source_count(request->show);
}

static bool fill_source(Request *request, int value, char *word)
{
    request->source = value;
    return snprintf(word, BLANK_WORD_BYTES, "%d", value) > 0;
}

static bool read_source(Request *request, const char *word, Error *miss)
{
    request->source = read_number(word, count_sources(request));
    return request->source ||
           error_set(miss, "there is no source %.20s; use 1 to %d, or raise --sources", word,
                     count_sources(request));
}

static int count_keys(Request *request)
{
    (void)request;
    return KEY_COUNT;
}

static bool fill_key(Request *request, int value, char *word)
{
    request->index = value - 1;
    return snprintf(word, BLANK_WORD_BYTES, "%s", source_params[value - 1].name) > 0;
}

static bool read_key(Request *request, const char *word, Error *miss)
{
    request->index = (int)source_key(word);
    if (request->index != KEY_COUNT) {
        return true;
    }
    const char *names[KEY_COUNT + 1] = {NULL};
    for (int key = 0; key < KEY_COUNT; key++) {
        names[key] = source_params[key].name;
    }
    const char *guess = text_suggest(word, names);
    if (guess) {
        return error_set(miss, "unknown key; did you mean \"%s\"?", guess);
    }
    char list[512];
    text_join(list, sizeof list, names);
    return error_set(miss, "unknown key; use \"move\", \"name\", \"x\", \"y\", \"z\", %s", list);
}

static int count_channels(Request *request)
{
    const Layout *layout = show_layout(request->show);
    return layout ? layout->geometry.channels : 0;
}

static bool fill_channel(Request *request, int value, char *word)
{
    return show_has_channel(request->show, value) && fill_index(request, value, word);
}

static bool read_channel(Request *request, const char *word, Error *miss)
{
    request->index = read_number(word, MAX_CHANNEL);
    return show_has_channel(request->show, request->index) ||
           error_set(miss, "the layout has no channel %.20s", word);
}

static int count_arrays(Request *request)
{
    const Layout *layout = show_layout(request->show);
    return layout ? layout->array_count : 0;
}

static bool fill_array(Request *request, int value, char *word)
{
    request->index = value;
    const char *name = show_layout(request->show)->arrays[value - 1].name;
    return snprintf(word, BLANK_WORD_BYTES, "%s", name) > 0;
}

static bool read_array(Request *request, const char *word, Error *miss)
{
    const char *names[MAX_ARRAYS + 1] = {NULL};
    for (int i = 0; i < count_arrays(request); i++) {
        names[i] = show_layout(request->show)->arrays[i].name;
        if (strcmp(names[i], word) == 0) {
            request->index = i + 1;
            return true;
        }
    }
    char list[512];
    text_join(list, sizeof list, names);
    return error_set(miss, "the layout has no array \"%.64s\"; use %s", word, list);
}

static bool read_function_group(Request *request, const char *word, Error *miss)
{
    request->index = read_number(word, count_arrays(request));
    return request->index ||
           error_set(miss, "there is no function group %.20s; the layout's arrays are 1 to %d",
                     word, count_arrays(request));
}

static int count_areas(Request *request)
{
    (void)request;
    return DS100_AREAS;
}

static bool read_area(Request *request, const char *word, Error *miss)
{
    request->index = read_number(word, DS100_AREAS);
    return request->index ||
           error_set(miss, "there is no area %.20s; use 1 to %d", word, DS100_AREAS);
}

static int count_groups(Request *request)
{
    return transaction_groups(request->transaction)->count;
}

static bool fill_group(Request *request, int value, char *word)
{
    const char *name = transaction_groups(request->transaction)->list[value - 1].config.name;
    snprintf(request->group, sizeof request->group, "%s", name);
    return snprintf(word, BLANK_WORD_BYTES, "%s", name) > 0;
}

static bool read_group(Request *request, const char *word, Error *miss)
{
    snprintf(request->group, sizeof request->group, "%s", word);
    return group_name_check(word, miss);
}

static int count_room_params(Request *request)
{
    (void)request;
    return ROOM_PARAM_COUNT;
}

/* Only the keys of the part that the route's address names. */
static bool fill_room_param(Request *request, int value, char *word)
{
    const RoomParam *param = &room_params[value - 1];
    const char *part = request->route->address + strlen("/wfs/");
    request->index = value - 1;
    return param->name && strncmp(part, param->part, strlen(param->part)) == 0 &&
           snprintf(word, BLANK_WORD_BYTES, "%s", param->name) > 0;
}

static bool read_room_param(Request *request, const char *word, Error *miss)
{
    char name[BLANK_WORD_BYTES];
    for (int value = 1; value <= ROOM_PARAM_COUNT; value++) {
        if (fill_room_param(request, value, name) && strcmp(name, word) == 0) {
            return true;
        }
    }
    return error_set(miss, "unknown address; see docs/osc.md");
}

static const Blank blanks[] = {
    {"<source>", "N", count_sources, fill_source, read_source},
    {"<key>", "KEY", count_keys, fill_key, read_key},
    {"<channel>", "N", count_channels, fill_channel, read_channel},
    {"<array>", "NAME", count_arrays, fill_array, read_array},
    {"<function>", "G", count_arrays, fill_index, read_function_group},
    {"<area>", "M", count_areas, fill_index, read_area},
    {"<group>", "NAME", count_groups, fill_group, read_group},
    {"<setting>", NULL, count_room_params, fill_room_param, read_room_param},
};

const Blank *blank_at(const char *address)
{
    const Blank *blank = blanks;
    while (strncmp(address, blank->name, strlen(blank->name)) != 0) {
        blank++;
    }
    return blank;
}
