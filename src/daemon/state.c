#include "daemon/state.h"

#include "base/clock.h"
#include "daemon/log.h"
#include "formats/json.h"
#include "formats/json_write.h"
#include "show/show_json.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The least time between writes: after a change, and when only the scene's clock has moved. */
#define CHANGE_SECONDS 0.4
#define CLOCK_SECONDS 0.8
#define END_SECONDS 5.0

static bool check_version(JsonNode node)
{
    int version = 0;
    return json_require(node, "1") && json_integer(node, 1, INT_MAX, &version) &&
           (version == 1 ||
            json_fail(node, "version %d was saved by a later wfsd; this one reads 1", version));
}

static bool read_state(const char *path, Show *show, Error *error)
{
    JsonDocument *document = json_open(path, error);
    if (!document) {
        return false;
    }
    const JsonNode top = json_root(document);
    const bool valid = check_version(json_member(top, "version")) && show_from_json(show, top);
    json_close(document);
    return valid;
}

/* Never over an earlier one: it may be all that is left of a show. */
static bool set_aside(const char *path, const Error *cause, Error *error)
{
    char aside[PATH_MAX + 32];
    snprintf(aside, sizeof aside, "%s.damaged", path);
    for (int number = 2; access(aside, F_OK) == 0; number++) {
        snprintf(aside, sizeof aside, "%s.damaged-%d", path, number);
    }
    if (rename(path, aside) != 0) {
        return error_set(error, "%s; it cannot be set aside either: %s", cause->text,
                         strerror(errno));
    }
    log_line(LOG_ERR, "the state was not restored, and is set aside as %s: %s", aside, cause->text);
    return true;
}

void state_restore(State *state, const char *path, Show *show)
{
    Error cause;
    Error stuck;
    snprintf(state->path, sizeof state->path, "%s", path);
    if (!*path || access(path, F_OK) != 0) {
        return;
    }
    if (read_state(path, show, &cause)) {
        log_line(LOG_NOTICE,
                 "restored the show from %s; to start afresh, stop wfsd and then delete that file",
                 path);
    } else if (!set_aside(path, &cause, &stuck)) {
        /* The show goes on, but must not write over what it could not read. */
        error_set(&cause, "no state is kept: %s", stuck.text);
        log_once(LOG_ERR, &state->trouble, cause.text);
        *state->path = '\0';
    }
}

/* With "version" first, where people look for it. */
static cJSON *snapshot(Show *show)
{
    cJSON *parts = show_to_json(show);
    cJSON *whole = cJSON_CreateObject();
    bool complete = parts && json_add(whole, "version", cJSON_CreateNumber(1));
    while (complete && parts->child) {
        cJSON *part = cJSON_DetachItemViaPointer(parts, parts->child);
        char key[32];
        snprintf(key, sizeof key, "%s", part->string);
        complete = json_add(whole, key, part);
    }
    cJSON_Delete(parts);
    if (!complete) {
        cJSON_Delete(whole);
        return NULL;
    }
    return whole;
}

static void write_state(void *context)
{
    State *state = context;
    state->written = state->json ? json_write(state->path, state->json, &state->error)
                                 : error_set(&state->error, "out of memory");
    cJSON_Delete(state->json);
}

static void start_writing(State *state, Show *show)
{
    state->revision = show_revision(show);
    state->saved_at = clock_steady();
    state->json = snapshot(show);
    task_start(&state->task, write_state, state);
}

/* True once no write is running. */
static bool finish_writing(State *state, double seconds)
{
    if (!state->task.busy || !task_finish(&state->task, seconds)) {
        return !state->task.busy;
    }
    if (!state->written) {
        Error line;
        error_set(&line, "cannot save the state, so the last good one is kept: %s",
                  state->error.text);
        log_once(LOG_ERR, &state->trouble, line.text);
    } else if (*state->trouble.text) {
        log_line(LOG_NOTICE, "the state is being saved again");
        log_over(&state->trouble);
    }
    return true;
}

/* Whether the scene sounds different as time goes by. If not, the disk is spared. */
static bool clock_matters(Show *show)
{
    const Scene *scene = show_scene(show);
    bool timed = false;
    for (int id = 1; id <= MAX_SOURCES; id++) {
        timed = timed || show_data(show, CHANGE_SOUND, id) || show_data(show, CHANGE_PATH, id);
    }
    return timed && !scene->transport;
}

void state_run(State *state, Show *show)
{
    if (!*state->path || !finish_writing(state, 0)) {
        return;
    }
    const double age = clock_steady() - state->saved_at;
    const bool unsaved =
        state->revision != show_revision(show) || state->saved_at == 0 || *state->trouble.text;
    if ((unsaved && age >= CHANGE_SECONDS) || (age >= CLOCK_SECONDS && clock_matters(show))) {
        start_writing(state, show);
    }
}

bool state_end(State *state, Show *show)
{
    if (*state->path && finish_writing(state, END_SECONDS)) {
        start_writing(state, show);
        finish_writing(state, END_SECONDS);
    }
    if (state->task.busy) {
        log_line(LOG_ERR, "cannot save the state: the disk of %s does not answer", state->path);
    }
    return !state->task.busy;
}
