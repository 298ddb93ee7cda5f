/* /wfs/source/N/file, …/play, …/time and …/path, and /wfs/sounds. */
#include "osc/dialects/routes.h"

#include "formats/builtin.h"
#include "osc/values.h"
#include "osc/wire/pattern.h"
#include "show/sound_folder.h"
#include "show/sound_state.h"

#include <string.h>

static bool set_playback(Request *request, const SoundState *wanted, const char *note)
{
    request->note = note;
    return request_spend(request, WORK_PER_STREAM) &&
           sound_state_set(request->transaction, (Change){.index = request->source}, wanted,
                           &request->error);
}

/* Fills in the file. One that the scene gave the source can be chosen again, wherever it lies. */
static bool find_sound(Request *request, const char *name, SoundState *wanted)
{
    if (builtin_named(name)) {
        wanted->file = name;
        return builtin_check(name, &request->error);
    }
    const BackgroundJob *job =
        sound_check_name(name, &request->error) ? request_job(request, &sound_finding, name) : NULL;
    if (!job) {
        return false;
    }
    const SceneSource *own = &show_scene(request->show)->sources[request->source - 1];
    const SoundState of_scene = {own->file, .channel = own->file_channel};
    if (job->result ? own->file && strcmp(own->file, job->result) == 0
                    : strcmp(sound_state_name(&of_scene), name) == 0) {
        *wanted = of_scene;
    } else {
        wanted->file = job->result;
    }
    return wanted->file || error_set(&request->error, "%s", job->note.text);
}

static bool set_file(Request *request)
{
    char name[NAME_BYTES];
    SoundState wanted = {0};
    return request_expect(request, 1, 1, "a name, or \"\" for the JACK input") &&
           request_text(request, 0, name) && (!*name || find_sound(request, name, &wanted)) &&
           set_playback(request, &wanted, *name ? "file chosen" : "JACK input chosen");
}

/* A pattern passes over the sources that an address of their own would be refused for. */
static bool pass_over(Request *request, const char *reason)
{
    return pattern_has_wildcards(request->message->address) ||
           error_set(&request->error, "source %d %s", request->source, reason);
}

static bool refuse_playback(Request *request, const SoundState *playback)
{
    /* By the time of a bundle, the source may have a file. */
    return request->early ||
           pass_over(request, playback->file ? "follows JACK transport; start, stop and locate that"
                                             : "has no file; send its /file first");
}

static bool set_play(Request *request)
{
    bool play = false;
    if (!request_expect(request, 1, 1, "0 or 1") || !request_flag(request, 0, &play)) {
        return false;
    }
    SoundState playback = transaction_sound_state(request->transaction, request->source);
    if (!playback.file || playback.transport) {
        return refuse_playback(request, &playback);
    }
    if (play == playback.playing) {
        return true;
    }
    playback.playing = play;
    playback.seconds = playback.ended ? 0 : playback.seconds;
    return set_playback(request, &playback, play ? "playing" : "paused");
}

static bool set_time(Request *request)
{
    SoundState playback = transaction_sound_state(request->transaction, request->source);
    if (!request_expect(request, 1, 1, "seconds") ||
        !request_range(request, 0, 0, MAX_FILE_SECONDS, &playback.seconds)) {
        return false;
    }
    return playback.file && !playback.transport ? set_playback(request, &playback, "sought")
                                                : refuse_playback(request, &playback);
}

static void get_playback(Request *request)
{
    const SoundState playback = transaction_sound_state(request->transaction, request->source);
    const Value value = sound_state_value(&playback, request->route->tag);
    request_answer(request, &value, 1);
}

static bool set_path(Request *request)
{
    bool follow = false;
    if (!request_expect(request, 1, 1, "0 or 1") || !request_flag(request, 0, &follow)) {
        return false;
    }
    const ShowSource *source = request_target(request);
    if (follow == (source->path != NULL)) {
        return true;
    }
    if (!follow) {
        request->indirect = true;
        return request_set(request, KEY_POSITION, source->source.position);
    }
    const Change path =
        show_left_path(request->show, request->source, transaction_time(request->transaction));
    request->note = "on its path";
    return path.data ? transaction_add(request->transaction, &path, &request->error)
                     : pass_over(request, "has no path to go back to; recall a scene with one");
}

static void get_path(Request *request)
{
    request_answer(request, VALUES(INTEGER(request_target(request)->path != NULL)));
}

static void list_sounds(Request *request)
{
    wfs_answer_names(request, &sound_listing);
}

const Route wfs_playback_routes[] = {
    {"/wfs/source/<source>/file", set_file, get_playback, .tag = PLAYBACK_FILE},
    {"/wfs/source/<source>/play", set_play, get_playback, .tag = PLAYBACK_PLAY},
    {"/wfs/source/<source>/time", set_time, get_playback, .tag = PLAYBACK_TIME},
    {"/wfs/source/<source>/path", set_path, .get = get_path},
    {"/wfs/sounds", .get = list_sounds, .literal = true},
    {0},
};
