#include "show/recall.h"

#include "model/room_params.h"
#include "show/snapshot.h"
#include "show/sound_state.h"
#include "show/timeline.h"

#include <stdio.h>
#include <string.h>

Change scene_change(const Scene *scene, const Change *which)
{
    const SceneSource *source = &scene->sources[which->index - 1];
    Change change = {which->kind, which->index, which->key, .indirect = true};
    if (which->kind == CHANGE_SOUND) {
        Sound *sound = source->file ? sound_new(source->file, source->file_channel) : NULL;
        if (sound) {
            sound->paused = source->paused;
            sound->soft = source->has_play || source->has_file_time;
            sound->transport = scene->transport && !sound->soft;
        }
        change.elapsed = source->file_time;
        change.data = sound;
    } else if (which->kind == CHANGE_SENDS) {
        change.data = shared_hold(source->sends);
    } else if (which->key == KEY_POSITION && source->path) {
        change.kind = CHANGE_PATH;
        change.value.x = scene->transport;
        change.data = shared_hold(source->path);
    } else {
        change.value = source_get(&source->source, which->key);
    }
    return change;
}

/* Drops the change's data. */
static bool add(Transaction *transaction, Change change, Error *error)
{
    change.indirect = true;
    const bool added = transaction_add(transaction, &change, error);
    shared_drop(change.data);
    return added;
}

static bool add_timeline(Transaction *transaction, const Scene *scene, double seconds, Error *error)
{
    size_t passed = 0;
    while (passed < scene->event_count && scene->events[passed].time < seconds) {
        passed++;
    }
    Timeline *timeline = timeline_new(scene, scene->transport ? 0 : passed, 0);
    for (int i = 0; timeline && i < 2; i++) {
        const Change which = {.kind = i ? CHANGE_MASTER_MUTE : CHANGE_MASTER_GAIN_DB};
        timeline->master[i] = which;
        timeline->master[i].value = transaction_setting(transaction, &which).change.value;
    }
    return transaction_give(transaction,
                            &(Change){CHANGE_SCENE, .elapsed = seconds, .data = timeline}, error);
}

static bool add_acoustics(Transaction *transaction, const Acoustics *acoustics, Error *error)
{
    const Change change = {CHANGE_ACOUSTICS, .indirect = true,
                           .data = shared_copy(acoustics, sizeof *acoustics)};
    return transaction_give(transaction, &change, error);
}

static bool add_name(Transaction *transaction, int id, const char *name, Error *error)
{
    const Change change = {CHANGE_NAME, id, .indirect = true,
                           .data = shared_copy(name, strlen(name) + 1)};
    return transaction_give(transaction, &change, error);
}

/* Each recall reads the file again. */
static bool add_filters(Transaction *transaction, int id, const char *file, bool sharp,
                        Error *error)
{
    const Change change = {CHANGE_FILTER_FILE, id, .sharp = sharp, .indirect = true,
                           .data = file ? shared_copy(file, strlen(file) + 1) : NULL};
    if (file) {
        return transaction_give(transaction, &change, error);
    }
    return !transaction_data(transaction, CHANGE_FILTER_FILE, id) ||
           add(transaction, change, error);
}

/* --- A new show ---------------------------------------------------------------------------- */

static bool load_source(Transaction *transaction, const Scene *scene, int id, double seconds,
                        Error *error)
{
    const SceneSource *source = &scene->sources[id - 1];
    Change sound = scene_change(scene, &(Change){CHANGE_SOUND, .index = id});
    sound.elapsed += source->paused ? 0 : seconds;
    bool ok = add(transaction, sound, error) && add_name(transaction, id, source->name, error) &&
              add_filters(transaction, id, source->filters, false, error);
    if (ok && source->sends) {
        ok = add(transaction, scene_change(scene, &(Change){CHANGE_SENDS, .index = id}), error);
    }
    for (int key = 0; ok && key < KEY_COUNT; key++) {
        if (key != KEY_POSITION || source->placed) {
            Change change = scene_change(scene, &(Change){CHANGE_SOURCE, id, .key = key});
            change.elapsed = change.data ? seconds : 0;
            ok = add(transaction, change, error);
        }
    }
    return ok;
}

bool load_scene(Transaction *transaction, const Scene *scene, double seconds, Error *error)
{
    bool ok = add_acoustics(transaction, &scene->acoustics, error) &&
              add_timeline(transaction, scene, seconds, error);
    for (int id = 1; ok && id <= MAX_SOURCES; id++) {
        ok = !scene->sources[id - 1].present || load_source(transaction, scene, id, seconds, error);
    }
    return ok;
}

/* --- A recall: one source's sound ---------------------------------------------------------- */

typedef struct {
    Transaction *transaction;
    const Scene *scene;
    int id;
    const SceneSource *next;
    ShowSource now;
    double seconds;
    enum {
        SOUND_STAYS,
        SOUND_RESTARTS,   /* the same file, at once */
        SOUND_FADES_IN,   /* from silence, with its own gain from its start */
        SOUND_WAITS,      /* paused, with all its keys set at once so that it is ready to play */
        SOUND_CROSSFADES, /* with the file that is playing */
    } sound;
} SourceRecall;

static bool is_touched(const SourceRecall *recall, bool omitted)
{
    return !recall->scene->partial || !omitted;
}

/* The source as the recall leaves it. */
static double next_number(const SourceRecall *recall, SourceKey key)
{
    const bool touched = is_touched(recall, recall->next->omitted.keys[key]);
    return source_get(touched ? &recall->next->source : &recall->now.source, key).x;
}

static bool is_same_file(const SoundState *a, const SoundState *b)
{
    if (!a->file || !b->file) {
        return a->file == b->file;
    }
    return strcmp(a->file, b->file) == 0 && a->channel == b->channel;
}

/* Without `play` or `file_time`, a file starts again. Only one that loops in both scenes plays on,
 * unless it must keep time with something. */
static bool restart_sound(SourceRecall *recall, const SoundState *now, Error *error)
{
    const SceneSource *next = recall->next;
    const bool loops_on = now->playing && !now->transport && recall->now.source.loop &&
                          next->source.loop && recall->scene->event_count == 0 &&
                          !recall->scene->transport;
    if (!is_same_file(now, &(SoundState){next->file, .channel = next->file_channel})) {
        recall->sound = SOUND_FADES_IN;
    } else if (now->file && !loops_on) {
        recall->sound = SOUND_RESTARTS;
    } else if (!next->has_file_events) {
        return true;
    }
    Change sound = scene_change(recall->scene, &(Change){CHANGE_SOUND, .index = recall->id});
    sound.sharp = recall->sound != SOUND_STAYS;
    return add(recall->transaction, sound, error);
}

static SoundState wanted_playback(const SourceRecall *recall, const SoundState *now)
{
    const SceneSource *next = recall->next;
    const bool names_file = is_touched(recall, next->omitted.file);
    SoundState wanted = {names_file ? next->file : now->file,
                         names_file || !next->omitted.file_channel ? next->file_channel
                                                                   : now->channel,
                         .playing = names_file || next->has_play ? !next->paused : now->playing,
                         .seconds = next->file_time};
    const bool resumes = !names_file && !now->ended;
    const bool plays_on = is_same_file(now, &wanted) && now->playing && wanted.playing;
    if (!next->has_file_time && (resumes || plays_on)) {
        wanted.seconds = now->seconds;
    }
    return wanted;
}

static bool is_same_playback(const SoundState *a, const SoundState *b)
{
    return is_same_file(a, b) &&
           (!a->file || (a->playing == b->playing && a->seconds == b->seconds && !a->transport));
}

/* Leads to what the scene says of the file. What already is so is left alone. */
static bool steer_sound(SourceRecall *recall, const SoundState *now, Error *error)
{
    const SoundState wanted = wanted_playback(recall, now);
    Change change = {.index = recall->id, .indirect = true};
    if (is_same_playback(now, &wanted)) {
        return !recall->next->has_file_events ||
               sound_state_set(recall->transaction, change, &wanted, error);
    }
    const Setting gain = transaction_setting(
        recall->transaction, &(Change){CHANGE_SOURCE, recall->id, .key = KEY_GAIN_DB});
    const double clock = transaction_time(recall->transaction);
    const double present = gain_from_db(setting_present(&gain, clock).x);
    const bool heard = now->playing && !now->transport && !recall->now.source.mute && present > 0;
    if (heard && recall->seconds > 0) {
        const double least = gain_from_db(MIN_GAIN_DB + 1);
        recall->sound = SOUND_CROSSFADES;
        change.crossfade_seconds = (float)recall->seconds;
        change.crossfade_gain =
            (float)(fmax(gain_from_db(next_number(recall, KEY_GAIN_DB)), least) / present);
    } else {
        recall->sound = wanted.file && !wanted.playing ? SOUND_WAITS : SOUND_FADES_IN;
        change.sharp = true;
    }
    return sound_state_set(recall->transaction, change, &wanted, error);
}

static bool recall_sound(SourceRecall *recall, Error *error)
{
    const Scene *scene = recall->scene;
    const SceneSource *next = recall->next;
    const SoundState now = transaction_sound_state(recall->transaction, recall->id);
    const bool steered = next->has_play || next->has_file_time;
    if (scene->partial && !steered && next->omitted.file && next->omitted.file_channel &&
        !next->has_file_events) {
        return true;
    }
    return steered || scene->partial || (scene->complete && !next->file)
               ? steer_sound(recall, &now, error)
               : restart_sound(recall, &now, error);
}

/* --- A recall: one source's keys ----------------------------------------------------------- */

/* How long a key takes to reach its new value. */
static double glide_seconds(const SourceRecall *recall, const Change *change)
{
    if (change->kind == CHANGE_PATH || !change_glides(change) || recall->sound == SOUND_WAITS) {
        return 0;
    }
    switch (change->key) {
    case KEY_POSITION:
        return recall->now.placed ? recall->seconds : 0;
    case KEY_DIRECTION:
        return vec_length(change->value) > 0 && vec_length(recall->now.source.direction) > 0
                   ? recall->seconds
                   : 0;
    case KEY_GAIN_DB:
        return recall->sound == SOUND_FADES_IN ? 0 : recall->seconds;
    default:
        return recall->seconds;
    }
}

static bool starts_afresh(const SourceRecall *recall)
{
    return recall->sound != SOUND_STAYS && recall->sound != SOUND_CROSSFADES;
}

static bool sets_position(const SourceRecall *recall)
{
    const SceneSource *next = recall->next;
    if (!recall->scene->complete) {
        return recall->scene->partial ? !next->omitted.keys[KEY_POSITION] : next->placed;
    }
    if (next->path) {
        const bool same = recall->now.path && path_same(recall->now.path, next->path);
        const bool file_starts = next->file && !next->paused && recall->sound != SOUND_STAYS;
        return !same || file_starts || recall->scene->transport;
    }
    /* A file that fades out does not fly to the origin meanwhile. */
    return next->placed || (recall->now.placed && recall->sound != SOUND_CROSSFADES);
}

static bool recall_key(const SourceRecall *recall, SourceKey key, Error *error)
{
    Change change = scene_change(recall->scene, &(Change){CHANGE_SOURCE, recall->id, .key = key});
    change.seconds = glide_seconds(recall, &change);
    change.easing = source_params[key].type == PARAM_VECTOR ? EASE_IN_OUT : EASE_LINEAR;
    change.sharp = starts_afresh(recall) && change.seconds == 0;
    return add(recall->transaction, change, error);
}

static bool recall_mute(const SourceRecall *recall, Error *error)
{
    if (recall->sound != SOUND_FADES_IN || recall->seconds == 0) {
        return !is_touched(recall, recall->next->omitted.keys[KEY_MUTE]) ||
               recall_key(recall, KEY_MUTE, error);
    }
    const Change silence = {CHANGE_SOURCE, recall->id, KEY_MUTE, .value.x = 1, .sharp = true};
    const Change fade_in = {CHANGE_SOURCE, recall->id, KEY_MUTE,
                            .value.x = next_number(recall, KEY_MUTE), .seconds = recall->seconds};
    return add(recall->transaction, silence, error) && add(recall->transaction, fade_in, error);
}

static bool recall_sends(const SourceRecall *recall, Error *error)
{
    const Sends *now = recall->now.sends;
    const Sends *next = recall->next->sends;
    const bool partial = recall->scene->partial;
    if (!next && (partial || !now)) {
        return true;
    }
    Sends *sends = partial ? sends_merge(now, next) : sends_replace(now, next);
    if (sends) {
        sends->seconds = recall->seconds;
    }
    const Change change = {CHANGE_SENDS, recall->id, .sharp = starts_afresh(recall),
                           .indirect = true, .data = sends};
    return transaction_give(recall->transaction, &change, error);
}

static bool recall_listed(SourceRecall *recall, Error *error)
{
    const SceneSource *next = recall->next;
    bool ok = (!is_touched(recall, next->omitted.name) ||
               add_name(recall->transaction, recall->id, next->name, error)) &&
              recall_sound(recall, error) &&
              (!is_touched(recall, next->omitted.filters) ||
               add_filters(recall->transaction, recall->id, next->filters, starts_afresh(recall),
                           error)) &&
              recall_mute(recall, error) && recall_sends(recall, error) &&
              (!sets_position(recall) || recall_key(recall, KEY_POSITION, error));
    for (int key = 0; ok && key < KEY_COUNT; key++) {
        if (key != KEY_POSITION && key != KEY_MUTE && is_touched(recall, next->omitted.keys[key])) {
            ok = recall_key(recall, key, error);
        }
    }
    return ok;
}

static bool recall_source(Transaction *transaction, const Scene *scene, int id, double seconds,
                          Error *error)
{
    SourceRecall recall = {
        transaction,       scene, id, &scene->sources[id - 1], *transaction_source(transaction, id),
        .seconds = seconds};
    const bool listed = recall.next->present;
    if (scene->partial && !listed) {
        return true;
    }
    /* The paths of the old scene end with it. */
    const Change stay = {CHANGE_SOURCE, id, KEY_POSITION, .value = recall.now.source.position,
                         .kept_axes = ALL_AXES};
    if (!scene->partial && recall.now.path && !(listed && recall.next->placed) &&
        !add(transaction, stay, error)) {
        return false;
    }
    if (listed || (scene->complete && recall.now.present)) {
        return recall_listed(&recall, error);
    }
    /* So do its files. A live input is not the scene's to silence. */
    const Change fade_out = {CHANGE_SOURCE, id, KEY_MUTE, .value.x = 1, .seconds = seconds};
    return !recall.now.sound || add(transaction, fade_out, error);
}

/* --- A recall: the whole scene ------------------------------------------------------------- */

static bool recall_acoustics(Transaction *transaction, const Scene *scene, Error *error)
{
    if (!scene->partial) {
        return add_acoustics(transaction, &scene->acoustics, error);
    }
    if (!scene->room_keys && !scene->has_rolloff && !scene->has_near) {
        return true;
    }
    /* A scene can list a room only to turn it on. */
    Acoustics listed = scene->acoustics;
    listed.room.present = true;
    Acoustics merged = *(const Acoustics *)transaction_data(transaction, CHANGE_ACOUSTICS, 0);
    const DistanceLaw *law = &scene->acoustics.distance;
    merged.distance.rolloff = scene->has_rolloff ? law->rolloff : merged.distance.rolloff;
    merged.distance.near = scene->has_near ? law->near : merged.distance.near;
    bool ok = true;
    for (int i = 0; ok && i < ROOM_PARAM_COUNT; i++) {
        double values[ROOM_BANDS];
        const int count = room_param_get(&listed, &room_params[i], values);
        ok = !(scene->room_keys & 1U << i) ||
             room_param_set(&merged, &room_params[i], values, count, error);
    }
    const char *key = NULL;
    return ok && room_check(&merged.room, &key, error) &&
           add_acoustics(transaction, &merged, error);
}

static bool is_safe(const Transaction *transaction, int id)
{
    return transaction_setting(transaction, &(Change){CHANGE_SAFE, .index = id}).change.value.x !=
           0;
}

/* A partial scene without events lets those of the scene before it go on. */
static bool recall_events(Transaction *transaction, const Scene *scene, Error *error)
{
    if (scene->event_count == 0) {
        return scene->partial || add_timeline(transaction, scene, 0, error);
    }
    bool safe[MAX_SOURCES];
    for (int id = 1; id <= MAX_SOURCES; id++) {
        safe[id - 1] = is_safe(transaction, id);
    }
    Scene *played =
        memchr(safe, true, sizeof safe) ? scene_without_events(scene, safe) : shared_hold(scene);
    const bool ok =
        played ? add_timeline(transaction, played, 0, error) : error_set(error, "out of memory");
    scene_free(played);
    return ok;
}

static bool recall_scene(Transaction *transaction, const Scene *scene, const char *name,
                         double seconds, Error *error)
{
    const int count = show_source_count(transaction_show(transaction));
    if (scene_source_count(scene) > count) {
        return error_set(error, "the scene has source %d, but there are %d; raise --sources",
                         scene_source_count(scene), count);
    }
    bool ok =
        recall_acoustics(transaction, scene, error) && recall_events(transaction, scene, error);
    for (int id = 1; ok && id <= count; id++) {
        ok = is_safe(transaction, id) || recall_source(transaction, scene, id, seconds, error);
    }
    return ok && transaction_set_text(transaction, CHANGE_CUE, 0, name, error);
}

/* The data of CHANGE_BEFORE_RECALL. */
typedef struct {
    Scene *scene;
    char cue[NAME_BYTES];
} BeforeRecall;

static void release_before(void *memory)
{
    scene_free(((BeforeRecall *)memory)->scene);
}

bool recall_cue(Transaction *transaction, const Scene *scene, const char *name, double seconds,
                Error *error)
{
    const char *cue = transaction_data(transaction, CHANGE_CUE, 0);
    BeforeRecall *before = shared_new(sizeof *before, release_before);
    if (!before || !(before->scene = snapshot_cue(transaction))) {
        shared_drop(before);
        return error_set(error, "out of memory");
    }
    snprintf(before->cue, sizeof before->cue, "%s", cue ? cue : "");
    return transaction_give(transaction, &(Change){CHANGE_BEFORE_RECALL, .data = before}, error) &&
           recall_scene(transaction, scene, name, seconds, error);
}

bool recall_revert(Transaction *transaction, double seconds, Error *error)
{
    const BeforeRecall *before = transaction_data(transaction, CHANGE_BEFORE_RECALL, 0);
    if (!before) {
        return error_set(error, "there is no recall to take back; only the last one can be, once");
    }
    return recall_scene(transaction, before->scene, before->cue, seconds, error) &&
           transaction_add(transaction, &(Change){.kind = CHANGE_BEFORE_RECALL}, error);
}
