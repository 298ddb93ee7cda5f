#include "formats/sound_file.h"
#include "tool/advice.h"

#include <string.h>

enum { PATH_SAMPLES = 256 };

/* Metres past the farthest wall; negative inside. Only a surface renders floor and ceiling. */
static double beyond_walls(const Room *room, const Layout *layout, Vec place)
{
    const Vec off = vec_sub(place, vec_add(layout->reference, room->center));
    const double sides = fmax(fabs(off.x) - room->size.x / 2, fabs(off.y) - room->size.y / 2);
    return layout->geometry.surface ? fmax(sides, fabs(off.z) - room->size.z / 2) : sides;
}

static double source_beyond_walls(const Room *room, const Layout *layout, const SceneSource *source)
{
    const Path *path = source->path;
    if (!path) {
        return beyond_walls(room, layout, source->source.position);
    }
    double most = 0;
    for (int i = 0; i <= PATH_SAMPLES; i++) {
        const Vec place = path_position(path, path_duration(path) * i / PATH_SAMPLES);
        most = fmax(most, beyond_walls(room, layout, place));
    }
    return most;
}

void advise_on_room(const Scene *scene, const Layout *layout, cJSON *warnings)
{
    const double slight = 0.01;
    const Room *room = &scene->acoustics.room;
    if (!room_has_walls(room)) {
        return;
    }
    double most = 0;
    for (int i = 0; i < layout->speaker_count; i++) {
        most = fmax(most, beyond_walls(room, layout, layout->speakers[i].position));
    }
    if (most > slight) {
        advise(warnings, scene->file, NULL,
               "room: its walls are up to %.2f m inside the array, so reflections can start among "
               "the listeners; raise \"size\" or move \"center\"",
               most);
    }
    for (const SceneSource *source = scene->sources; source < scene->sources + MAX_SOURCES;
         source++) {
        const bool reflects = source->placed && source->source.type == SOURCE_POINT &&
                              source->source.room_db > MIN_GAIN_DB;
        const double metres = reflects ? source_beyond_walls(room, layout, source) : 0;
        if (metres > slight) {
            advise(warnings, scene->file, &source->origin,
                   "it %s %.2f m outside the room, where reflections fade away; raise the room's "
                   "\"size\"",
                   source->path ? "goes" : "stands", metres);
        }
    }
}

int advise_on_bed(const Scene *scene, int id, cJSON *warnings)
{
    const SceneSource *first = &scene->sources[id - 1];
    if (!first->file || strncmp(first->origin.key, "beds", strlen("beds")) != 0 ||
        (id > 1 && strcmp(first[-1].origin.key, first->origin.key) == 0)) {
        return 0;
    }
    int count = 1;
    while (id + count <= MAX_SOURCES && strcmp(first[count].origin.key, first->origin.key) == 0) {
        count++;
    }
    SF_INFO info = {0};
    SoundFile *file = sound_file_open(first->file, &info, NULL);
    if (!file) {
        return 0;
    }
    sound_file_close(file);
    if (info.channels == count) {
        return 0;
    }
    advise(warnings, scene->file, &first->origin,
           "the bed has %d channels, but %s has %d; change \"format\" or the file", count,
           first->file, info.channels);
    return count;
}
