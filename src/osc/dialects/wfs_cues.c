/* /wfs/scene/… and /wfs/record/… */
#include "osc/dialects/routes.h"

#include "osc/control_state.h"
#include "show/cues.h"
#include "show/recall.h"
#include "show/snapshot.h"

#include <string.h>
#include <syslog.h>

enum { NAMES_PER_MESSAGE = 32 };

/* In place of seconds that a message does not give. */
#define OWN_FADE (-1.0)

/* --- Jobs ---------------------------------------------------------------------------------- */

/* It leaves the cue's name, as the list spells it, in `json`. */
static bool read_scene(BackgroundJob *job)
{
    job->json = cue_spelling(job->folder, job->name);
    job->result = cue_read(job->folder, job->name, &job->error);
    return job->result && (job->json || error_set(&job->error, "out of memory"));
}

static bool check_target(BackgroundJob *job)
{
    return cue_check(job->folder, job->name, &job->error);
}

static bool write_scene(BackgroundJob *job)
{
    return cue_store(job->folder, job->name, job->input, &job->note, &job->error);
}

/* A cue that is stored again keeps its fade, unless it is given another. */
static bool write_cue(BackgroundJob *job)
{
    Scene *scene = job->input;
    if (scene->fade == OWN_FADE) {
        scene->fade = clamp(cue_summary(job->folder, job->name).fade, 0, MAX_FADE_SECONDS);
    }
    return write_scene(job);
}

/* The job's name is the current cue's. It leaves the name of the one that it read in `json`. */
static bool read_beside(BackgroundJob *job, int step)
{
    cJSON *names = cue_names(job->folder);
    job->json = names ? cJSON_CreateString(cue_beside(names, job->name, step)) : NULL;
    cJSON_Delete(names);
    if (!job->json) {
        return error_set(&job->error, "out of memory");
    }
    if (!*job->json->valuestring) {
        return error_set(&job->error,
                         "there is no cue %s \"%s\"; /wfs/scene/list gives their order",
                         step > 0 ? "after" : "before", job->name);
    }
    job->result = cue_read(job->folder, job->json->valuestring, &job->error);
    return job->result;
}

static bool read_next(BackgroundJob *job)
{
    return read_beside(job, 1);
}

static bool read_previous(BackgroundJob *job)
{
    return read_beside(job, -1);
}

static bool rename_file(BackgroundJob *job)
{
    return cue_rename(job->folder, job->name, job->input, &job->error);
}

static bool delete_file(BackgroundJob *job)
{
    return cue_set_deleted(job->folder, job->name, true, &job->error);
}

static bool restore_file(BackgroundJob *job)
{
    return cue_set_deleted(job->folder, job->name, false, &job->error);
}

static bool write_recording(BackgroundJob *job)
{
    job->result = job->input ? recording_scene(job->input) : NULL;
    return job->result ? cue_store(job->folder, job->name, job->result, &job->note, &job->error)
                       : error_set(&job->error, "out of memory");
}

static void tell_of_backup(BackgroundJob *job)
{
    Control *control = job->context;
    if (job->ok && *job->note.text) {
        control->last_backup = job->note;
        show_log(control->show, LOG_WARNING, "%s", job->note.text);
    }
}

static void tell_of_recording(BackgroundJob *job)
{
    tell_of_backup(job);
    if (job->ok) {
        show_log(((Control *)job->context)->show, LOG_INFO, "saved the recording \"%s\"",
                 job->name);
    }
}

static const BackgroundKind reading = {.work = read_scene};
static const BackgroundKind checking = {.work = check_target};
static const BackgroundKind storing = {write_cue, tell_of_backup, .has_effect = true};
static const BackgroundKind saving = {write_recording, tell_of_recording, .has_effect = true};

/* By the tag of their route. */
enum { NEXT, PREVIOUS, RENAME, DELETE, RESTORE };
static const BackgroundKind tagged[] = {
    [NEXT] = {.work = read_next},
    [PREVIOUS] = {.work = read_previous},
    [RENAME] = {rename_file, .has_effect = true},
    [DELETE] = {delete_file, .has_effect = true},
    [RESTORE] = {restore_file, .has_effect = true},
};

/* --- Routes -------------------------------------------------------------------------------- */

static bool read_name(Request *request, char *name)
{
    return request_text(request, 0, name) &&
           cue_check_name(request->control->config.scenes, name, &request->error);
}

/* Seconds, if the message has a value at that place. */
static bool read_fade(Request *request, int value, double *seconds)
{
    return request->message->count <= value ||
           request_range(request, value, 0, MAX_FADE_SECONDS, seconds);
}

static bool read_cue(Request *request, char *name, double *seconds)
{
    return request_expect(request, 1, 2, "name [seconds]") && read_name(request, name) &&
           read_fade(request, 1, seconds);
}

static const char *current_cue(const Request *request)
{
    const char *name = transaction_data(request->transaction, CHANGE_CUE, 0);
    return name ? name : "";
}

static bool recall(Request *request, const Scene *scene, const char *name, double seconds)
{
    request->note = "recalled";
    return recall_cue(request->transaction, scene, name,
                      seconds == OWN_FADE ? scene->fade : seconds, &request->error);
}

bool wfs_recall(Request *request)
{
    char name[NAME_BYTES];
    double seconds = OWN_FADE;
    const BackgroundJob *job =
        read_cue(request, name, &seconds) ? request_job(request, &reading, name) : NULL;
    return job && recall(request, job->result, job->json->valuestring, seconds);
}

bool wfs_recall_named(Request *request, const char *name)
{
    const BackgroundJob *job = request_job(request, &reading, name);
    return job && recall(request, job->result, name, OWN_FADE);
}

void wfs_get_recalled(Request *request)
{
    request_answer(request, VALUES(TEXT(current_cue(request))));
}

/* The sender did not name the cue, so as a subscriber it is told. */
static bool tell_sender_of_cue(Request *request)
{
    Change cue = transaction_setting(request->transaction, &(Change){.kind = CHANGE_CUE}).change;
    request->indirect = true;
    return request_change(request, cue);
}

bool wfs_step(Request *request, int step)
{
    double seconds = OWN_FADE;
    if (!request_expect(request, 0, 1, "none, or seconds") || !read_fade(request, 0, &seconds)) {
        return false;
    }
    /* By its time, another cue may be the current one. */
    if (request->early) {
        return true;
    }
    const BackgroundJob *job =
        request_job(request, &tagged[step > 0 ? NEXT : PREVIOUS], current_cue(request));
    return job && recall(request, job->result, job->json->valuestring, seconds) &&
           tell_sender_of_cue(request);
}

static bool step_by_tag(Request *request)
{
    return wfs_step(request, request->route->tag == NEXT ? 1 : -1);
}

static bool revert(Request *request)
{
    double seconds = 0;
    request->note = "recall taken back";
    return request_expect(request, 0, 1, "none, or seconds") && read_fade(request, 0, &seconds) &&
           (request->early || (recall_revert(request->transaction, seconds, &request->error) &&
                               tell_sender_of_cue(request)));
}

static bool store(Request *request)
{
    char name[NAME_BYTES];
    double seconds = OWN_FADE;
    BackgroundJob *job =
        read_cue(request, name, &seconds) ? request_job(request, &storing, name) : NULL;
    if (job && !job->input && (job->input = snapshot_cue(request->transaction))) {
        ((Scene *)job->input)->fade = seconds;
    }
    request->note = "stored";
    return job && (job->input || error_set(&request->error, "out of memory"));
}

static bool rename_cue(Request *request)
{
    char name[NAME_BYTES];
    char new_name[NAME_BYTES];
    if (!request_expect(request, 2, 2, "the name and the new name") || !read_name(request, name) ||
        !request_text(request, 1, new_name) ||
        !cue_check_name(request->control->config.scenes, new_name, &request->error)) {
        return false;
    }
    BackgroundJob *job = request_job(request, &tagged[RENAME], name);
    if (job && !job->input && !(job->input = shared_copy(new_name, strlen(new_name) + 1))) {
        return error_set(&request->error, "out of memory");
    }
    request->note = "renamed";
    return job &&
           (strcmp(current_cue(request), name) != 0 ||
            transaction_set_text(request->transaction, CHANGE_CUE, 0, new_name, &request->error));
}

static bool delete_or_restore(Request *request)
{
    char name[NAME_BYTES];
    request->note = request->route->tag == DELETE ? "deleted" : "restored";
    return request_expect(request, 1, 1, "a name") && read_name(request, name) &&
           request_job(request, &tagged[request->route->tag], name);
}

void wfs_answer_names(Request *request, const BackgroundKind *listing)
{
    const BackgroundJob *job = request_job(request, listing, "");
    if (!job) {
        return;
    }
    const cJSON *name = job->json->child;
    do {
        Value values[NAMES_PER_MESSAGE];
        int count = 0;
        for (; name && count < NAMES_PER_MESSAGE; name = name->next) {
            values[count++] = (Value)TEXT(name->valuestring);
        }
        request_answer(request, values, count);
    } while (name);
}

static void list_scenes(Request *request)
{
    wfs_answer_names(request, &cue_listing);
}

static bool start_recording(Request *request)
{
    char name[NAME_BYTES];
    const char *running = transaction_data(request->transaction, CHANGE_RECORDING, 0);
    if (!request_expect(request, 1, 1, "a name") || !read_name(request, name)) {
        return false;
    }
    if (running && !request->early) {
        return error_set(&request->error, "\"%s\" is being recorded; send /wfs/record/stop first",
                         running);
    }
    request->note = "recording";
    return request_job(request, &checking, name) &&
           transaction_set_text(request->transaction, CHANGE_RECORDING, 0, name, &request->error);
}

/* If it cannot be saved, the recording goes on. */
static bool stop_recording(Request *request)
{
    Recorder *recorder = request->control->recorder;
    if (!request_expect(request, 0, 1, "none")) {
        return false;
    }
    if (!recorder || !transaction_data(request->transaction, CHANGE_RECORDING, 0)) {
        return request->early || error_set(&request->error, "nothing is being recorded");
    }
    BackgroundJob *job = request_job(request, &saving, recorder_name(recorder));
    if (job && !job->input && !request->early && !(job->input = recorder_take(recorder))) {
        return error_set(&request->error, "out of memory");
    }
    request->note = "recording saved";
    return job && request_change(request, (Change){.kind = CHANGE_RECORDING});
}

const Route wfs_cue_routes[] = {
    {"/wfs/scene/recall", wfs_recall, wfs_get_recalled, .literal = true},
    {"/wfs/scene/store", store, .literal = true},
    {"/wfs/scene/next", step_by_tag, .tag = NEXT, .literal = true},
    {"/wfs/scene/previous", step_by_tag, .tag = PREVIOUS, .literal = true},
    {"/wfs/scene/revert", revert, .literal = true},
    {"/wfs/scene/rename", rename_cue, .literal = true},
    {"/wfs/scene/delete", delete_or_restore, .tag = DELETE, .literal = true},
    {"/wfs/scene/restore", delete_or_restore, .tag = RESTORE, .literal = true},
    {"/wfs/scene/list", .get = list_scenes, .literal = true},
    {"/wfs/record/start", start_recording, .literal = true},
    {"/wfs/record/stop", stop_recording, .literal = true},
    {0},
};
