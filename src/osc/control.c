#include "osc/control_state.h"

#include "model/units.h"

#include <stdlib.h>
#include <syslog.h>

/* A change waits at most this long for its commit, and so does the owner's loop for its turn. */
#define RUN_SECONDS 0.002
#define RETRY_SECONDS 0.003

static void observe(void *observer, const Change *change)
{
    Control *control = observer;
    feedback_changed(&control->feedback, change, control->origin);
    if (control->recorder) {
        recorder_note(control->recorder, change);
    }
}

Control *control_new(Show *show, const OscConfig *config, Error *error)
{
    Control *control = calloc(1, sizeof *control);
    Server *server = control ? server_new() : NULL;
    if (!server) {
        free(control);
        error_set(error, "cannot start OSC: out of memory or file descriptors");
        return NULL;
    }
    control->show = show;
    control->server = server;
    if (!control_configure(control, config, error)) {
        control_free(control);
        return NULL;
    }
    show->observe = observe;
    show->observer = control;
    return control;
}

bool control_stop_recording(Control *control, Error *error)
{
    const char *name = recorder_name(control->recorder);
    const Scene *scene = recorder_scene(control->recorder);
    if (!scene) {
        return error_set(error, "out of memory");
    }
    if (!cue_store(&control->cues, name, scene, error)) {
        return false;
    }
    show_log(control->show, LOG_INFO, "saved the recording \"%s\"", name);
    recorder_free(control->recorder);
    control->recorder = NULL;
    return true;
}

static void end_recording(Control *control)
{
    Error error;
    if (!control_stop_recording(control, &error)) {
        show_log(control->show, LOG_ERR, "cannot save the recording: %s", error.text);
    }
}

void control_free(Control *control)
{
    if (!control) {
        return;
    }
    if (control->recorder) {
        end_recording(control);
    }
    if (control->show->observer == control) {
        control->show->observe = NULL;
    }
    recorder_free(control->recorder);
    timed_clear(&control->timed);
    server_free(control->server);
    free(control);
}

bool control_configure(Control *control, const OscConfig *config, Error *error)
{
    if (!server_configure(control->server, config, error)) {
        return false;
    }
    control->config = *config;
    control->cues.folder = control->config.scenes;
    control->cues.show = control->show;
    show_configure_groups(control->show, config);
    for (int i = 0; i < config->port_count && config->allow_count == 0; i++) {
        if (!ip_is_loopback(&config->ports[i].host)) {
            show_log(control->show, LOG_WARNING,
                     "OSC listens to the network but allows only this machine; list the senders' "
                     "networks in \"allow\" under \"osc\" in the config");
            break;
        }
    }
    return true;
}

int control_fd(const Control *control)
{
    return server_fd(control->server);
}

int control_timeout_ms(const Control *control)
{
    double seconds = fmin(timed_next(&control->timed), feedback_next(&control->feedback));
    seconds = fmin(seconds, show_next_event(control->show));
    if (control->recorder) {
        seconds = fmin(seconds, RECORDER_POLL_SECONDS);
    }
    if (control->show->staged) {
        seconds = fmin(seconds, RETRY_SECONDS);
    }
    return (int)ceil(clamp(seconds, 0, 1) * 1000);
}

static void receive(Control *control, double deadline)
{
    Arrival arrival;
    do {
        const ServerResult result = server_next(control->server, &arrival);
        if (result == SERVER_EMPTY) {
            return;
        }
        if (result == SERVER_PACKET) {
            dispatch_packet(control, &arrival.sender, arrival.bytes, arrival.size);
        } else if (result == SERVER_REFUSED) {
            control->received++;
            dispatch_refuse(control, &(Sender){.peer = arrival.sender}, NULL, arrival.refusal.text);
        }
    } while (clock_steady() < deadline);
}

void control_run(Control *control)
{
    show_tick(control->show);
    /* Bundles that are due come before messages that arrived after their time. */
    timed_run(control, clock_steady() + RUN_SECONDS);
    receive(control, clock_steady() + RUN_SECONDS);
    show_commit(control->show);
    feedback_run(control);
    if (control->recorder && !recorder_sample(control->recorder)) {
        show_log(control->show, LOG_WARNING, "the recording has reached its size limit, and stops");
        end_recording(control);
    }
}

static bool read_values(const cJSON *list, Value *values, int *count, Error *error)
{
    if (list && !cJSON_IsArray(list)) {
        return error_set(error, "the values must be a list");
    }
    for (const cJSON *item = list ? list->child : NULL; item; item = item->next) {
        if (*count == MAX_VALUES) {
            return error_set(error, "more than %d values", MAX_VALUES);
        }
        if (cJSON_IsString(item)) {
            values[*count] = (Value)TEXT(item->valuestring);
        } else if (cJSON_IsNumber(item)) {
            values[*count] = (Value)NUMBER(item->valuedouble);
        } else if (cJSON_IsBool(item)) {
            values[*count] = (Value)INTEGER(cJSON_IsTrue(item) ? 1 : 0);
        } else {
            return error_set(error, "value %d is not a number, true, false or text", *count + 1);
        }
        ++*count;
    }
    return true;
}

bool control_command(Control *control, const char *sender, const char *address, const cJSON *values,
                     cJSON *replies, Error *error)
{
    const Sender from = {.name = sender ? sender : "wfsd", .replies = replies};
    Value list[MAX_VALUES];
    Message message = {address, list, 0};
    Error cause;
    bool done = address_check(address, &cause) && read_values(values, list, &message.count, &cause);
    if (done) {
        done = dispatch_message(control, &from, &message, &cause);
        show_commit(control->show);
    } else {
        control->received++;
        dispatch_refuse(control, &from, NULL, cause.text);
    }
    return done || error_set(error, "%s", cause.text);
}

cJSON *control_scene_names(const Control *control)
{
    return cue_names(&control->cues);
}
