/* /wfs/scene/… and /wfs/record/… */
#include "osc/dialects/routes.h"

#include "osc/control_state.h"
#include "osc/recall.h"

#include <stdio.h>

static bool read_cue(Request *request, char *name, double *seconds)
{
    return request_spend(request, WORK_PER_FILE) &&
           request_expect(request, 1, 2, "name [seconds]") && request_text(request, 0, name) &&
           (request->message->count == 1 ||
            request_range(request, 1, 0, MAX_FADE_SECONDS, seconds));
}

bool wfs_recall(Request *request)
{
    Control *control = request->control;
    char name[NAME_BYTES];
    double seconds = 0;
    if (!read_cue(request, name, &seconds)) {
        return false;
    }
    Scene *scene = cue_read(&control->cues, name, &request->error);
    const bool done = scene && recall_scene(request, scene, seconds);
    scene_free(scene);
    if (done && !request->rehearsal) {
        snprintf(control->recalled, sizeof control->recalled, "%s", name);
        feedback_recalled(&control->feedback, &request->sender->peer);
        request->note = "recalled";
    }
    return done;
}

void wfs_get_recalled(Request *request)
{
    request_answer(request, VALUES(TEXT(request->control->recalled)));
}

static bool store(Request *request)
{
    Cues *cues = &request->control->cues;
    char name[NAME_BYTES];
    double unused = 0;
    if (!read_cue(request, name, &unused)) {
        return false;
    }
    if (request->rehearsal) {
        return cue_check(cues, name, &request->error);
    }
    Scene *scene = snapshot_scene(request->show);
    const bool done = scene ? cue_store(cues, name, scene, &request->error)
                            : error_set(&request->error, "out of memory");
    scene_free(scene);
    request->note = "stored";
    return done;
}

/* In as many messages as it takes. */
static void list_scenes(Request *request)
{
    enum { NAMES_PER_MESSAGE = 32 };
    if (!request_spend(request, WORK_PER_FILE) || request->rehearsal) {
        return;
    }
    cJSON *names = cue_names(&request->control->cues);
    const cJSON *name = names ? names->child : NULL;
    do {
        Value values[NAMES_PER_MESSAGE];
        int count = 0;
        for (; name && count < NAMES_PER_MESSAGE; name = name->next) {
            values[count++] = (Value)TEXT(name->valuestring);
        }
        request_answer(request, values, count);
    } while (name);
    cJSON_Delete(names);
}

static bool start_recording(Request *request)
{
    Control *control = request->control;
    char name[NAME_BYTES];
    if (!request_spend(request, WORK_PER_FILE) || !request_expect(request, 1, 1, "a name") ||
        !request_text(request, 0, name) || !cue_check(&control->cues, name, &request->error)) {
        return false;
    }
    if (request->rehearsal) {
        return true;
    }
    if (control->recorder) {
        return error_set(&request->error, "\"%s\" is being recorded; send /wfs/record/stop first",
                         recorder_name(control->recorder));
    }
    control->recorder = recorder_new(request->show, name);
    request->note = "recording";
    return control->recorder || error_set(&request->error, "out of memory");
}

static bool stop_recording(Request *request)
{
    if (!request_spend(request, WORK_PER_FILE) || !request_expect(request, 0, 1, "none")) {
        return false;
    }
    if (request->rehearsal) {
        return true;
    }
    if (!request->control->recorder) {
        return error_set(&request->error, "nothing is being recorded");
    }
    request->note = "recording saved";
    return control_stop_recording(request->control, &request->error);
}

const Route wfs_cue_routes[] = {
    {"/wfs/scene/recall", wfs_recall, wfs_get_recalled, .literal = true},
    {"/wfs/scene/store", store, .literal = true},
    {"/wfs/scene/list", .get = list_scenes, .literal = true},
    {"/wfs/record/start", start_recording, .literal = true},
    {"/wfs/record/stop", stop_recording, .literal = true},
    {0},
};
