#include "control/dispatch.h"

#include "control/control_state.h"
#include "control/router.h"
#include "control/watch.h"
#include "formats/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>

enum { LOG_BURST = 10, ERROR_BURST = 500, ERRORS_PER_SECOND = 100 };
#define LOGS_PER_SECOND 0.2

static const Message unreadable = {"", NULL, 0};

static void log_refusal(Control *control)
{
    if (!rate_limit_take(&control->log_limit, LOG_BURST, LOGS_PER_SECOND)) {
        control->unlogged++;
        return;
    }
    char more[64] = "";
    if (control->unlogged) {
        snprintf(more, sizeof more, " (and %" PRIu64 " more not logged)", control->unlogged);
    }
    control->unlogged = 0;
    show_log(control->show, LOG_WARNING, "refused %s%s", control->last_refusal.text, more);
}

static bool may_answer_error(Control *control, const Endpoint *to)
{
    const int slot = (to->port + 257 * to->host.bytes[sizeof to->host.bytes - 1]) % ERROR_LIMITS;
    return rate_limit_take(&control->error_limits[slot], ERROR_BURST, ERRORS_PER_SECOND);
}

void dispatch_refuse(Control *control, const Sender *sender, const Message *message,
                     const char *reason)
{
    char name[PEER_TEXT_BYTES];
    Error clean;
    sender_describe(sender, name);
    text_clean(clean.text, sizeof clean.text, reason);
    const char *address = message ? message->address : "";
    control->refused++;
    error_set(&control->last_refusal, "%s from %s: %.600s", *address ? address : "a packet", name,
              clean.text);
    text_clean(control->last_refusal.text, sizeof(Error), control->last_refusal.text);
    log_refusal(control);
    watch_refusal(control, sender, message ? message : &unreadable, clean.text);
    if (message && !sender->name && may_answer_error(control, &sender->peer.endpoint)) {
        sender_send(control, sender,
                    &(Message){"/wfs/error", VALUES(TEXT(address), TEXT(clean.text))});
    }
}

static void begin_work(Control *control)
{
    control->work[false] = WORK_PER_PACKET;
    control->work[true] = WORK_PER_PACKET;
}

static Request new_request(Control *control, const Sender *sender, const Message *message)
{
    return (Request){control, control->show, &control->draft, sender, message, .rehearsal = false};
}

static void apply(const Request *request)
{
    Control *control = request->control;
    const Draft *draft = request->draft;
    if (request->answers == 0) {
        draft_keep(draft);
        timed_follow(&control->timed, draft);
    }
    control->origin = request->indirect ? NULL : &request->sender->peer;
    for (const Change *change = draft->changes; change < draft->changes + draft->count; change++) {
        if (change->kind == CHANGE_SOURCE && change->key == KEY_POSITION && !request->indirect) {
            control->show->moved[change->index - 1] = true;
        }
        show_apply(control->show, change, !timed_claim(&control->timed, change));
    }
    control->origin = NULL;
}

static bool perform(Control *control, const Sender *sender, const Message *message, Error *error)
{
    Request request = new_request(control, sender, message);
    draft_reset(request.draft, control->show);
    if (!router_run(&request)) {
        text_clean(error->text, sizeof error->text, request.error.text);
        dispatch_refuse(control, sender, message, error->text);
        return false;
    }
    apply(&request);
    watch_success(&request);
    return true;
}

static void perform_all(Control *control, const Piece *piece)
{
    for (size_t i = 0; i < piece->count; i++) {
        Decoded decoded;
        Error error;
        if (message_decode(piece->slices[i].bytes, piece->slices[i].size, &decoded, &error)) {
            perform(control, piece->sender, &decoded.message, &error);
        } else {
            dispatch_refuse(control, piece->sender, &decoded.message, error.text);
        }
        message_release(&decoded);
    }
}

/* Other systems bundle whatever they have to send, much of which may not be meant for us, so one of
 * their messages is refused alone. A cue written for /wfs is all or nothing. */
static bool rehearse_message(Request *request)
{
    const size_t before = request->draft->count;
    if (router_run(request)) {
        return true;
    }
    request->draft->count = before;
    return strncmp(request->message->address, "/wfs/", strlen("/wfs/")) != 0 &&
           request->control->work[true] >= 0;
}

static bool rehearse(Control *control, const Piece *piece, Draft *draft, bool report)
{
    bool sound = true;
    for (size_t i = 0; sound && i < piece->count; i++) {
        Decoded decoded;
        Request request = new_request(control, piece->sender, &decoded.message);
        request.draft = draft;
        request.rehearsal = true;
        const Slice *slice = &piece->slices[i];
        sound = message_decode(slice->bytes, slice->size, &decoded, &request.error) &&
                rehearse_message(&request);
        if (!sound && report) {
            Error reason;
            error_set(&reason, "%s%s", request.error.text,
                      piece->count > 1 ? " (its whole bundle is refused)" : "");
            dispatch_refuse(control, piece->sender, &decoded.message, reason.text);
        }
        message_release(&decoded);
    }
    return sound;
}

static bool check_piece(Control *control, const Piece *piece)
{
    draft_reset(&control->draft, control->show);
    return rehearse(control, piece, &control->draft, true);
}

static void run_piece(Control *control, const Piece *piece)
{
    if (piece->count == 1 || check_piece(control, piece)) {
        perform_all(control, piece);
    }
}

static void queue_piece(Control *control, const Piece *piece)
{
    Error error;
    if (!check_piece(control, piece)) {
        return;
    }
    if (timed_add(control, piece, &error)) {
        watch_waiting(control, piece);
    } else {
        dispatch_refuse(control, piece->sender, &unreadable, error.text);
    }
}

void dispatch_packet(Control *control, const Peer *peer, const uint8_t *bytes, size_t size)
{
    const Sender sender = {.peer = *peer};
    const Slice *slices = control->slices;
    size_t count = 0;
    Error error;
    if (!packet_split(bytes, size, clock_wall(), control->slices, &count, &error)) {
        control->received++;
        dispatch_refuse(control, &sender, &unreadable, error.text);
        return;
    }
    control->received += count;
    begin_work(control);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && slices[end].due == slices[first].due) {
            end++;
        }
        const Piece piece = {&sender, slices + first, end - first};
        (slices[first].due > 0 ? queue_piece : run_piece)(control, &piece);
    }
}

bool dispatch_message(Control *control, const Sender *sender, const Message *message, Error *error)
{
    control->received++;
    begin_work(control);
    return perform(control, sender, message, error);
}

void dispatch_piece(Control *control, const Piece *piece)
{
    begin_work(control);
    run_piece(control, piece);
}

bool dispatch_foresee(Control *control, const Piece *piece, Draft *draft)
{
    begin_work(control);
    return rehearse(control, piece, draft, false);
}

void dispatch_tell(Control *control, const Peer *peer, const char *address)
{
    const Sender sender = {.peer = *peer};
    const Message query = {address, NULL, 0};
    Request request = new_request(control, &sender, &query);
    draft_reset(request.draft, control->show);
    begin_work(control);
    router_run(&request);
}
