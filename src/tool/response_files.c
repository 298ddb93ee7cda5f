#include "tool/response_files.h"

#include "formats/fir_file.h"
#include "tool/output_name.h"

#include <stdio.h>
#include <string.h>

static const double SAME_PLACE = 0.001;    /* metres */
static const double NEAREST_SPEAKER = 0.1; /* metres from a microphone */

bool response_files_suit(const Layout *layout, Error *error)
{
    return layout->geometry.channels <= MAX_FILE_CHANNELS ||
           error_at(error, layout->file, 0, NULL,
                    "it reaches channel %d, but a sound file holds at most %d; use a layout with "
                    "part of the venue",
                    layout->geometry.channels, MAX_FILE_CHANNELS);
}

static bool parse_one(const char *value, Vec *place, const char **path)
{
    char numbers[128];
    const char *equals = strchr(value, '=');
    if (!equals || !equals[1] || equals - value >= (int)sizeof numbers) {
        return false;
    }
    snprintf(numbers, sizeof numbers, "%.*s", (int)(equals - value), value);
    double parts[3] = {0};
    *path = equals + 1;
    const int count = command_line_numbers(numbers, parts, 3);
    *place = (Vec){parts[0], parts[1], parts[2]};
    return count == 3;
}

static bool check_place(const ResponseFiles *files, int index, const Layout *layout, Error *error)
{
    const Vec place = files->microphones[index];
    const char *path = files->paths[index];
    if (!(vec_distance(place, layout->reference) <= MAX_LAYOUT_SPAN)) {
        return error_at(error, path, 0, NULL,
                        "its place is over %g m from the reference; give it in metres",
                        MAX_LAYOUT_SPAN);
    }
    for (int i = 0; i < index; i++) {
        if (vec_distance(place, files->microphones[i]) < SAME_PLACE) {
            return error_at(error, path, 0, NULL, "%.300s has the same place; give each place once",
                            files->paths[i]);
        }
    }
    for (int i = 0; i < layout_output_count(layout); i++) {
        if (vec_distance(place, layout_output(layout, i)->position) < NEAREST_SPEAKER) {
            return error_at(error, path, 0, NULL,
                            "its place is that of the loudspeaker on channel %d; give the "
                            "microphone's",
                            layout_output(layout, i)->channel);
        }
    }
    return true;
}

bool response_files_parse(ResponseFiles *files, const char *option, const OptionValues *values,
                          const Layout *layout, Error *error)
{
    files->count = values->count;
    for (int i = 0; i < values->count; i++) {
        if (!parse_one(values->values[i], &files->microphones[i], &files->paths[i])) {
            return error_set(error,
                             "%s: \"%.200s\" is not X,Y,Z=FILE; give the microphone's place with "
                             "its height, as in 0,-0.5,1.2=seat1.wav",
                             option, values->values[i]);
        }
        if (!check_place(files, i, layout, error)) {
            return false;
        }
    }
    return true;
}

static bool is_silent(const FirSet *set)
{
    const size_t count = (size_t)set->channels * (size_t)set->length;
    for (size_t n = 0; n < count; n++) {
        if (set->taps[n] != 0) {
            return false;
        }
    }
    return true;
}

static bool check_set(const ResponseFiles *files, const char *path, const FirSet *set,
                      const Layout *layout, Error *error)
{
    if (layout && set->channels != layout->geometry.channels) {
        return error_at(error, path, 0, NULL,
                        "it has %d channels, but the layout has %d; measure with this layout",
                        set->channels, layout->geometry.channels);
    }
    if (set->rate < MIN_RATE || set->rate > MAX_RATE) {
        return error_at(error, path, 0, NULL, "its rate is %d Hz; measure at %d to %d", set->rate,
                        MIN_RATE, MAX_RATE);
    }
    if (files->rate && set->rate != files->rate) {
        return error_at(
            error, path, 0, NULL,
            "its rate is %d Hz, but that of the first response is %d; measure all at one rate",
            set->rate, files->rate);
    }
    return !is_silent(set) || error_at(error, path, 0, NULL, "it is silent; measure it again");
}

FirSet *response_files_read(ResponseFiles *files, int index, const Layout *layout, Error *error)
{
    FirSet *set = fir_file_read(files->paths[index], MAX_RESPONSE_FRAMES, error);
    if (!set || !check_set(files, files->paths[index], set, layout, error)) {
        free(set);
        return NULL;
    }
    files->rate = set->rate;
    return set;
}

bool response_files_spared(const ResponseFiles *files, const char *out, Error *error)
{
    bool spared = true;
    for (int i = 0; spared && i < files->count; i++) {
        spared = output_name_differs(out, files->paths[i], error);
    }
    return spared;
}
