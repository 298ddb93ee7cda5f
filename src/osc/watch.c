#include "osc/watch.h"

#include "osc/control_state.h"

#include <stdio.h>
#include <string.h>

enum { BURST = 200, LINES_PER_SECOND = 200, CHANGES_SHOWN = 3, LINE_BYTES = 400 };

typedef struct {
    char message[LINE_BYTES], outcome[sizeof(Error)];
} WatchLine;

static bool is_watched(const Control *control)
{
    return feedback_count(&control->feedback, SUBSCRIBE_WATCH) > 0;
}

static void send_line(Control *control, const Sender *sender, const void *data)
{
    const WatchLine *line = data;
    if (!rate_limit_take(&control->watch_limit, BURST, LINES_PER_SECOND)) {
        control->unwatched++;
        return;
    }
    char name[PEER_TEXT_BYTES];
    sender_describe(sender, name);
    feedback_send(&control->feedback, control->server, SUBSCRIBE_WATCH,
                  &(Message){"/wfs/watch/message",
                             VALUES(TEXT(name), TEXT(line->message), TEXT(line->outcome),
                                    INTEGER((double)control->unwatched))});
    control->unwatched = 0;
}

/* Rounding dust and minus zero would only puzzle the reader. */
static double tidy(double value)
{
    return round(value * 1000) / 1000 + 0.0;
}

static void print_change(FILE *out, const Change *change, const Param *param)
{
    const Vec value = change->value;
    fprintf(out, "%s ", change_kinds[change->kind].owner);
    if (change->index > 0) {
        fprintf(out, "%d ", change->index);
    }
    fprintf(out, "%s ", param->name);
    if (param->type == PARAM_VECTOR) {
        fprintf(out, "%g %g %g", tidy(value.x), tidy(value.y), tidy(value.z));
    } else if (param->type == PARAM_CHOICE) {
        fputs(param->choices[(int)value.x], out);
    } else {
        fprintf(out, "%g", tidy(value.x));
    }
    if (change->seconds > 0) {
        fprintf(out, " over %g s", change->seconds);
    }
}

static void print_outcome(FILE *out, const Request *request)
{
    size_t end = 0;
    const Change *changes = transaction_changes(request->transaction, &end);
    size_t count = 0;
    for (size_t i = request->first_change; !request->note && i < end; i++) {
        const Param *param = change_param(&changes[i]);
        if (param && count++ < CHANGES_SHOWN) {
            fputs(count > 1 ? ", " : "", out);
            print_change(out, &changes[i], param);
        }
    }
    if (count == 0) {
        fputs(request->note ? request->note : (request->answers ? "answered" : "no effect"), out);
    } else if (count > CHANGES_SHOWN) {
        fprintf(out, " and %zu more", count - CHANGES_SHOWN);
    }
}

void watch_success(Request *request)
{
    /* These only keep `wfs ctl` and the plug-in in touch. */
    if (!is_watched(request->control) || strcmp(request->address, "/wfs/watch") == 0 ||
        strcmp(request->address, "/wfs/ping") == 0 ||
        strcmp(request->address, "/wfs/instance") == 0) {
        return;
    }
    WatchLine line = {0};
    FILE *out = fmemopen(line.outcome, LINE_BYTES - 1, "w");
    if (out) {
        print_outcome(out, request);
        fclose(out);
    }
    message_describe(request->message, line.message, sizeof line.message);
    request_defer(request, send_line, &line, sizeof line);
}

void watch_waiting(Control *control, const Bundle *bundle)
{
    for (size_t i = 0; i < bundle->count && is_watched(control); i++) {
        const Slice *slice = &bundle->slices[i];
        WatchLine line;
        Decoded decoded;
        message_decode(slice->bytes, slice->size, &decoded, NULL);
        message_describe(&decoded.message, line.message, sizeof line.message);
        snprintf(line.outcome, sizeof line.outcome, "waits %.3f s for its time tag",
                 slice->due - clock_wall());
        send_line(control, &bundle->sender, &line);
    }
}

void watch_refusal(Control *control, const Sender *sender, const Message *message,
                   const char *reason)
{
    if (is_watched(control)) {
        WatchLine line;
        message_describe(message, line.message, sizeof line.message);
        snprintf(line.outcome, sizeof line.outcome, "refused: %s", reason);
        send_line(control, sender, &line);
    }
}
