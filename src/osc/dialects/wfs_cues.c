/* /wfs/scene/… and /wfs/record/… */
#include "osc/dialects/routes.h"

#include "osc/control_state.h"
#include "show/cues.h"
#include "show/recall.h"

#include <syslog.h>

enum { NAMES_PER_MESSAGE = 32 };

/* --- Jobs ---------------------------------------------------------------------------------- */

static bool read_scene(BackgroundJob *job)
{
    job->result = cue_read(job->folder, job->name, &job->error);
    return job->result;
}

static bool check_target(BackgroundJob *job)
{
    return cue_check(job->folder, job->name, &job->error);
}

static bool write_scene(BackgroundJob *job)
{
    return cue_store(job->folder, job->name, job->input, &job->note, &job->error);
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
static const BackgroundKind storing = {write_scene, tell_of_backup, .has_effect = true};
static const BackgroundKind saving = {write_scene, tell_of_recording, .has_effect = true};

/* --- Routes -------------------------------------------------------------------------------- */

static bool read_name(Request *request, char *name)
{
    return request_text(request, 0, name) &&
           cue_check_name(request->control->config.scenes, name, &request->error);
}

static bool read_cue(Request *request, char *name, double *seconds)
{
    return request_expect(request, 1, 2, "name [seconds]") && read_name(request, name) &&
           (request->message->count == 1 ||
            request_range(request, 1, 0, MAX_FADE_SECONDS, seconds));
}

bool wfs_recall(Request *request)
{
    char name[NAME_BYTES];
    double seconds = 0;
    const BackgroundJob *job =
        read_cue(request, name, &seconds) ? request_job(request, &reading, name) : NULL;
    request->note = "recalled";
    return job && recall_scene(request->transaction, job->result, seconds, &request->error) &&
           transaction_set_text(request->transaction, CHANGE_CUE, 0, name, &request->error);
}

void wfs_get_recalled(Request *request)
{
    const char *name = transaction_data(request->transaction, CHANGE_CUE, 0);
    request_answer(request, VALUES(TEXT(name ? name : "")));
}

static bool store(Request *request)
{
    char name[NAME_BYTES];
    double unused = 0;
    BackgroundJob *job =
        read_cue(request, name, &unused) ? request_job(request, &storing, name) : NULL;
    if (job && !job->input) {
        job->input = snapshot_scene(request->transaction);
    }
    request->note = "stored";
    return job && (job->input || error_set(&request->error, "out of memory"));
}

/* In as many messages as it takes. */
static void list_scenes(Request *request)
{
    const BackgroundJob *job = request_job(request, &cue_listing, "");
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
    if (job && !job->input && !request->early && !(job->input = recorder_scene(recorder))) {
        return error_set(&request->error, "out of memory");
    }
    request->note = "recording saved";
    return job && request_change(request, (Change){.kind = CHANGE_RECORDING});
}

const Route wfs_cue_routes[] = {
    {"/wfs/scene/recall", wfs_recall, wfs_get_recalled, .literal = true},
    {"/wfs/scene/store", store, .literal = true},
    {"/wfs/scene/list", .get = list_scenes, .literal = true},
    {"/wfs/record/start", start_recording, .literal = true},
    {"/wfs/record/stop", stop_recording, .literal = true},
    {0},
};
