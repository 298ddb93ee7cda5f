#include "show/snapshot.h"

#include "show/sound_state.h"
#include "show/timeline.h"

#include <stdio.h>
#include <string.h>

Scene *snapshot_scene(Transaction *transaction)
{
    Scene *scene = scene_new();
    if (!scene) {
        return NULL;
    }
    const Timeline *timeline = transaction_data(transaction, CHANGE_SCENE, 0);
    scene->transport = timeline->transport;
    scene->acoustics = *(const Acoustics *)transaction_data(transaction, CHANGE_ACOUSTICS, 0);
    for (int id = 1; id <= show_source_count(transaction_show(transaction)); id++) {
        const ShowSource *now = transaction_source(transaction, id);
        SceneSource *entry = &scene->sources[id - 1];
        entry->present = now->present;
        entry->placed = now->placed;
        entry->source = now->source;
        entry->source.position = now->path ? (Vec){0} : now->source.position;
        entry->path = shared_hold(now->path);
        entry->sends = shared_hold(now->sends);
        snprintf(entry->name, sizeof entry->name, "%s", now->name);
        entry->paused = now->sound && now->sound->paused;
        entry->has_play =
            entry->paused || (now->sound && scene->transport && !now->sound->transport);
        entry->has_file_time = entry->paused && now->sound_seconds > 0;
        entry->file_time = entry->paused ? now->sound_seconds : 0;
        entry->file_channel = now->sound ? now->sound->channel : 0;
        if ((now->sound && !(entry->file = strdup(now->sound->file))) ||
            (now->filters && !(entry->filters = strdup(now->filters)))) {
            scene_free(scene);
            return NULL;
        }
    }
    return scene;
}

Scene *snapshot_cue(Transaction *transaction)
{
    Scene *scene = snapshot_scene(transaction);
    if (!scene) {
        return NULL;
    }
    scene->complete = true;
    for (int id = 1; id <= MAX_SOURCES; id++) {
        SceneSource *entry = &scene->sources[id - 1];
        const SoundState playback = transaction_sound_state(transaction, id);
        if (entry->file && !playback.transport) {
            entry->has_play = true;
            entry->paused = !playback.playing;
            entry->file_time = playback.ended ? 0 : playback.seconds;
            const bool starts_now = transaction_data(transaction, CHANGE_SOUND, id) !=
                                    show_data(transaction_show(transaction), CHANGE_SOUND, id);
            entry->has_file_time = (entry->paused || starts_now) && entry->file_time > 0;
        }
    }
    return scene;
}

Scene *show_snapshot(Show *show)
{
    Transaction *transaction = transaction_new(show);
    Scene *scene = transaction ? snapshot_scene(transaction) : NULL;
    transaction_free(transaction);
    return scene;
}
