#include "osc/dispatch.h"

#include "formats/text.h"
#include "osc/control_state.h"
#include "osc/router.h"
#include "osc/watch.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>

enum { LOG_BURST = 10, ERROR_BURST = 500, ERRORS_PER_SECOND = 100, PLAIN_WORK = 100 };
#define LOGS_PER_SECOND 0.2
#define TIME_SHARE 0.5
#define TIME_BURST 0.5 /* seconds */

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

static Account *account_of(Control *control, const Peer *peer)
{
    const IpAddress *host = &peer->endpoint.host;
    const int hash = peer->endpoint.port + 257 * host->bytes[sizeof host->bytes - 1];
    return &control->accounts[hash % ACCOUNTS];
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
    if (message && !sender->name &&
        rate_limit_take(&account_of(control, &sender->peer)->errors, ERROR_BURST,
                        ERRORS_PER_SECOND)) {
        sender_send(control, sender,
                    &(Message){"/wfs/error", VALUES(TEXT(address), TEXT(clean.text))});
    }
}

static void allow_work(Control *control, long work)
{
    control->work[false] = work;
    control->work[true] = work;
}

static Request new_request(Control *control, const Sender *sender, const Message *message)
{
    return (Request){control, control->show, &control->draft, sender, message, .rehearsal = false};
}

static void apply(const Request *request)
{
    Control *control = request->control;
    const Draft *draft = request->draft;
    control->origin = request->indirect ? NULL : &request->sender->peer;
    if (request->answers == 0) {
        if (draft->has_acoustics) {
            feedback_acoustics(&control->feedback, &control->show->scene->acoustics,
                               &draft->acoustics, control->origin);
        }
        draft_keep(draft);
        timed_follow(&control->timed, draft);
    }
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
        sound = message_decode(slice->bytes, slice->size, &decoded, &request.error)
                    ? rehearse_message(&request)
                    : !slice_is_native(slice);
        if (!sound && report) {
            Error reason;
            error_set(&reason, "%s%s", request.error.text,
                      piece->count > 1 ? " (its whole bundle is refused)" : "");
            dispatch_refuse(control, piece->sender, &decoded.message, reason.text);
        }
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

static void run_packet(Control *control, const Peer *peer, const uint8_t *bytes, size_t size)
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
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && slices[end].due == slices[first].due) {
            end++;
        }
        const Piece piece = {&sender, slices + first, end - first};
        (slices[first].due > 0 ? queue_piece : run_piece)(control, &piece);
    }
}

/* A socket can hold minutes' worth of costly packets. So a UDP sender that has had more than its
 * share of the time is allowed only plain messages, and the rest are refused quickly. A TCP sender
 * is held back by its own stream. */
void dispatch_packet(Control *control, const Peer *peer, const uint8_t *bytes, size_t size)
{
    RateLimit *seconds = &account_of(control, peer)->seconds;
    const bool over = rate_limit_used(seconds, TIME_SHARE) > TIME_BURST && !peer->endpoint.tcp;
    const long plain = PLAIN_WORK + (long)size;
    const long allowed = over ? plain : WORK_PER_PACKET;
    allow_work(control, allowed);
    run_packet(control, peer, bytes, size);
    const long spent = 2 * allowed - control->work[false] - control->work[true];
    if (!over && !peer->endpoint.tcp && spent > plain) {
        seconds->used += clock_steady() - seconds->when;
    }
}

bool dispatch_message(Control *control, const Sender *sender, const Message *message, Error *error)
{
    control->received++;
    allow_work(control, WORK_PER_PACKET);
    return perform(control, sender, message, error);
}

void dispatch_piece(Control *control, const Piece *piece)
{
    allow_work(control, WORK_PER_PACKET);
    run_piece(control, piece);
}

bool dispatch_foresee(Control *control, const Piece *piece, Draft *draft)
{
    allow_work(control, WORK_PER_PACKET);
    return rehearse(control, piece, draft, false);
}

void dispatch_tell(Control *control, const Peer *peer, const char *address)
{
    const Sender sender = {.peer = *peer};
    const Message query = {address, NULL, 0};
    Request request = new_request(control, &sender, &query);
    draft_reset(request.draft, control->show);
    allow_work(control, WORK_PER_PACKET);
    router_run(&request);
}
