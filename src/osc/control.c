#include "osc/control_state.h"

#include "osc/dispatch.h"
#include "osc/inbox.h"
#include "osc/request.h"
#include "osc/timed.h"
#include "show/cues.h"

#include <stdlib.h>
#include <syslog.h>

/* A change waits at most this long to be sent on, and so does the owner's loop for its turn. */
#define RUN_SECONDS 0.002
#define RECORDING_SECONDS 0.02
#define ENDING_SECONDS 10.0

static void follow_recording(Control *control, const char *name)
{
    recorder_free(control->recorder);
    control->recording_full = false;
    control->recorder = name ? recorder_new(control->show, name) : NULL;
    if (name && !control->recorder) {
        show_log(control->show, LOG_ERR, "cannot record: out of memory");
    }
}

static void on_change(void *context, const Change *change, const Change *before, void *origin)
{
    Control *control = context;
    const Bundle *bundle = change->indirect ? NULL : origin;
    feedback_changed(&control->feedback, show_layout(control->show), change, before,
                     bundle ? &bundle->sender.peer : NULL);
    if (change->kind == CHANGE_RECORDING) {
        follow_recording(control, change->data);
    } else if (control->recorder) {
        recorder_note(control->recorder, change);
    }
}

static void on_performed(void *context, void *origin)
{
    (void)context;
    ((Bundle *)origin)->state = BUNDLE_PERFORMED;
}

Control *control_new(Show *show, const OscConfig *config, const ControlHost *host, Error *error)
{
    Control *control = calloc(1, sizeof *control);
    if (control) {
        control->show = show;
        control->host = host ? *host : (ControlHost){0};
        control->server = server_new();
        control->transaction = transaction_new(show);
    }
    if (!control || !control->server || !control->transaction) {
        error_set(error, "cannot start OSC: out of memory or file descriptors");
    } else if (control_configure(control, config, error)) {
        show_observe(show, (ShowObserver){control, on_change, on_performed});
        return control;
    }
    control_free(control);
    return NULL;
}

static void save_recording(Control *control)
{
    const char *name = recorder_name(control->recorder);
    Recording *recording = recorder_take(control->recorder);
    Scene *scene = recording ? recording_scene(recording) : NULL;
    Error note = {""};
    Error error = {"out of memory"};
    if (scene && cue_store(control->config.scenes, name, scene, &note, &error)) {
        show_log(control->show, LOG_INFO, "saved the recording \"%s\"", name);
    } else {
        show_log(control->show, LOG_ERR, "cannot save the recording: %s", error.text);
    }
    scene_free(scene);
    shared_drop(recording);
}

void control_free(Control *control)
{
    if (!control) {
        return;
    }
    if (background_wait(ENDING_SECONDS) && control->recorder) {
        save_recording(control);
    }
    show_observe(control->show, (ShowObserver){0});
    recorder_free(control->recorder);
    background_drop(&control->saving);
    inbox_clear(control);
    timed_clear(control);
    feedback_release(&control->feedback);
    transaction_free(control->transaction);
    if (control->server) {
        server_free(control->server);
    }
    free(control);
}

bool control_configure(Control *control, const OscConfig *config, Error *error)
{
    if (!server_configure(control->server, config, error)) {
        return false;
    }
    control->config = *config;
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

const OscConfig *control_config(const Control *control)
{
    return &control->config;
}

int control_fd(const Control *control)
{
    return server_fd(control->server);
}

int control_timeout_ms(const Control *control)
{
    double seconds = fmin(timed_next(control), feedback_next(&control->feedback));
    seconds = fmin(seconds, show_timeout(control->show));
    if (control->recorder) {
        seconds = fmin(seconds, RECORDING_SECONDS);
    }
    if (control->backlog_count > 0) {
        seconds = fmin(seconds, BACKGROUND_POLL_SECONDS);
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
            inbox_take(control, &arrival.sender, arrival.bytes, arrival.size);
        } else if (result == SERVER_REFUSED) {
            control->received++;
            dispatch_refuse(control, &(Sender){.peer = arrival.sender}, NULL, arrival.refusal.text);
        }
    } while (clock_steady() < deadline);
}

/* It is tried once. If that fails, the recording waits for /wfs/record/stop. */
static void stop_full_recording(Control *control)
{
    const ControlCommand stop = {"/wfs/record/stop", NULL};
    if (!control->recording_full) {
        show_log(control->show, LOG_WARNING, "the recording has reached its size limit, and stops");
    } else if (!control->saving || !background_run_all(control->saving)) {
        return;
    }
    control->recording_full = true;
    if (control_command(control, NULL, &stop, 1, NULL, &control->saving, NULL) != OUTCOME_WAITING) {
        background_drop(&control->saving);
    }
}

void control_run(Control *control)
{
    /* Bundles that are due come before messages that arrived after their time. */
    timed_run(control, clock_steady() + RUN_SECONDS);
    inbox_run(control, clock_steady() + RUN_SECONDS);
    receive(control, clock_steady() + RUN_SECONDS);
    const double noted = show_clock(control->show);
    show_run(control->show);
    feedback_run(&control->feedback, control->show, control->server);
    if (control->recorder && !recorder_run(control->recorder, noted)) {
        stop_full_recording(control);
    }
}

Outcome control_command(Control *control, const char *sender, const ControlCommand *commands,
                        size_t count, cJSON *replies, BackgroundJob **jobs, Error *error)
{
    Bundle bundle = {.sender = {.name = sender ? sender : "wfsd", .replies = replies},
                     .commands = commands,
                     .count = count,
                     .jobs = *jobs};
    control->received += *jobs ? 0 : count;
    control->work = WORK_PER_PACKET;
    const Outcome outcome = dispatch_bundle(control, &bundle, DISPATCH_NOW, error);
    *jobs = bundle.jobs;
    return outcome;
}
