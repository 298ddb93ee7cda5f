#include "osc/watch.h"

#include "osc/control_state.h"

#include <stdio.h>
#include <string.h>

enum { BURST = 200, LINES_PER_SECOND = 200, CHANGES_SHOWN = 3, LINE_BYTES = 400 };

static bool wanted(Control *control)
{
    if (feedback_count(&control->feedback, LISTEN_WATCH) == 0) {
        return false;
    }
    const bool allowed = rate_limit_take(&control->watch_limit, BURST, LINES_PER_SECOND);
    control->unwatched += !allowed;
    return allowed;
}

static void report(Control *control, const Sender *sender, const Message *message,
                   const char *outcome)
{
    char name[PEER_TEXT_BYTES];
    char text[LINE_BYTES];
    sender_describe(sender, name);
    message_describe(message, text, sizeof text);
    const Message line = {"/wfs/watch/message", VALUES(TEXT(name), TEXT(text), TEXT(outcome),
                                                       INTEGER((double)control->unwatched))};
    control->unwatched = 0;
    for (int i = 0; i < MAX_LISTENERS; i++) {
        const Listener *listener = &control->feedback.listeners[i];
        if (listener->end > 0 && listener->kind == LISTEN_WATCH) {
            server_send(control->server, &listener->to, &line);
        }
    }
}

/* Rounding dust and minus zero would only puzzle the reader. */
static double tidy(double value)
{
    return round(value * 1000) / 1000 + 0.0;
}

static void print_source_change(FILE *out, const Change *change)
{
    const Param *param = &source_params[change->key];
    const Vec value = change->value;
    fprintf(out, "source %d %s ", change->index, param->name);
    if (param->type == PARAM_VECTOR) {
        fprintf(out, "%g %g %g", tidy(value.x), tidy(value.y), tidy(value.z));
    } else if (param->type == PARAM_CHOICE) {
        fputs(param->choices[(int)value.x], out);
    } else {
        fprintf(out, "%g", tidy(value.x));
    }
}

static void print_change(FILE *out, const Change *change)
{
    static const char *const settings[] = {
        [CHANGE_MASTER_GAIN_DB] = "gain_db",  [CHANGE_MASTER_MUTE] = "mute",
        [CHANGE_SPEAKER_GAIN_DB] = "gain_db", [CHANGE_SPEAKER_MUTE] = "mute",
        [CHANGE_SPEAKER_TEST] = "test",
    };
    if (change->kind == CHANGE_SOURCE) {
        print_source_change(out, change);
    } else if (change->index > 0) {
        fprintf(out, "speaker %d %s %g", change->index, settings[change->kind], change->value.x);
    } else {
        fprintf(out, "master %s %g", settings[change->kind], change->value.x);
    }
    if (change->seconds > 0) {
        fprintf(out, " over %g s", change->seconds);
    }
}

static void print_outcome(FILE *out, const Request *request)
{
    const Draft *draft = request->draft;
    if (request->note || draft->count == 0) {
        fputs(request->note ? request->note : (request->answers ? "answered" : "no effect"), out);
        return;
    }
    for (size_t i = 0; i < draft->count && i < CHANGES_SHOWN; i++) {
        fputs(i > 0 ? ", " : "", out);
        print_change(out, &draft->changes[i]);
    }
    if (draft->count > CHANGES_SHOWN) {
        fprintf(out, " and %zu more", draft->count - CHANGES_SHOWN);
    }
}

void watch_success(const Request *request)
{
    /* These two only keep `wfs ctl` in touch. */
    if (strcmp(request->address, "/wfs/watch") == 0 || strcmp(request->address, "/wfs/ping") == 0 ||
        !wanted(request->control)) {
        return;
    }
    char outcome[LINE_BYTES] = "";
    FILE *out = fmemopen(outcome, sizeof outcome - 1, "w");
    if (out) {
        print_outcome(out, request);
        fclose(out);
    }
    report(request->control, request->sender, request->message, outcome);
}

void watch_waiting(Control *control, const Piece *piece)
{
    for (size_t i = 0; i < piece->count && wanted(control); i++) {
        const Slice *slice = &piece->slices[i];
        char outcome[LINE_BYTES];
        Decoded decoded;
        snprintf(outcome, sizeof outcome, "waits %.3f s for its time tag",
                 slice->due - clock_wall());
        message_decode(slice->bytes, slice->size, &decoded, NULL);
        report(control, piece->sender, &decoded.message, outcome);
    }
}

void watch_refusal(Control *control, const Sender *sender, const Message *message,
                   const char *reason)
{
    if (wanted(control)) {
        Error outcome;
        error_set(&outcome, "refused: %s", reason);
        report(control, sender, message, outcome.text);
    }
}
