#include "osc/inbox.h"

#include "osc/control_state.h"
#include "osc/dispatch.h"
#include "osc/request.h"
#include "osc/timed.h"

enum { MAX_BACKLOG_BYTES = 2 << 20, PLAIN_WORK = 100 };

/* A UDP sender may use this share of the control thread's time, after a first burst. */
#define TIME_SHARE 0.5
#define TIME_BURST 0.5 /* seconds */

#define DISK_SECONDS 30

static Outcome run_bundle(Control *control, Bundle *bundle)
{
    if (bundle_due(bundle) == 0) {
        return dispatch_bundle(control, bundle, DISPATCH_NOW, NULL);
    }
    const Outcome outcome = dispatch_bundle(control, bundle, DISPATCH_CHECK, NULL);
    if (outcome == OUTCOME_DONE) {
        timed_add(control, bundle);
    }
    return outcome;
}

static SenderBacklog *find_backlog(Control *control, const Peer *peer)
{
    for (size_t i = 0; i < control->backlog_count; i++) {
        if (endpoint_same(&control->backlogs[i].first->sender.peer.endpoint, &peer->endpoint)) {
            return &control->backlogs[i];
        }
    }
    return NULL;
}

static void add_to_backlog(Control *control, SenderBacklog *backlog, Bundle *bundle)
{
    const bool room = (backlog || control->backlog_count < MAX_BACKLOGS) &&
                      control->backlog_bytes < MAX_BACKLOG_BYTES;
    Bundle *kept = room ? bundle_keep(bundle) : NULL;
    if (!kept) {
        dispatch_refuse_bundle(control, bundle,
                               "too much waits for the disk; recall and store less often");
        return;
    }
    control->backlog_bytes += kept->bytes;
    if (backlog) {
        backlog->last->next = kept;
        backlog->last = kept;
    } else {
        control->backlogs[control->backlog_count++] =
            (SenderBacklog){kept, kept, clock_steady() + DISK_SECONDS};
        background_run_all(kept->jobs);
    }
}

/* A store has taken its copy of the show, so plain changes need not wait for it. */
static void take_bundle(Control *control, Bundle *bundle)
{
    SenderBacklog *backlog = find_backlog(control, &bundle->sender.peer);
    Outcome outcome = OUTCOME_WAITING;
    if (!backlog) {
        outcome = run_bundle(control, bundle);
    } else if (backlog->last->only_saves && bundle_due(bundle) == 0) {
        outcome = dispatch_bundle(control, bundle, DISPATCH_PLAIN, NULL);
    }
    if (outcome == OUTCOME_WAITING) {
        add_to_backlog(control, backlog, bundle);
    }
    background_drop(&bundle->jobs);
}

static void take_packet(Control *control, const Peer *peer, const uint8_t *bytes, size_t size)
{
    const Sender sender = {.peer = *peer};
    const Slice *slices = control->slices;
    size_t count = 0;
    Error error;
    if (!packet_split(bytes, size, clock_wall(), control->slices, &count, &error)) {
        control->received++;
        dispatch_refuse(control, &sender, &(Message){.address = ""}, error.text);
        return;
    }
    control->received += count;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && slices[end].due == slices[first].due) {
            end++;
        }
        take_bundle(control, &(Bundle){sender, slices + first, .count = end - first});
    }
}

/* A socket can hold minutes' worth of costly packets. So a UDP sender that has had more than its
 * share of the time is allowed only plain messages, and the rest are refused quickly. A TCP sender
 * is held back by its own stream. */
void inbox_take(Control *control, const Peer *peer, const uint8_t *bytes, size_t size)
{
    RateLimit *seconds = &account_of(control, peer)->seconds;
    const bool over = rate_limit_used(seconds, TIME_SHARE) > TIME_BURST && !peer->endpoint.tcp;
    const long plain = PLAIN_WORK + (long)size;
    control->work = over ? plain : WORK_PER_PACKET;
    take_packet(control, peer, bytes, size);
    if (!over && !peer->endpoint.tcp && WORK_PER_PACKET - control->work > plain) {
        seconds->used += clock_steady() - seconds->when;
    }
}

static void remove_first(Control *control, SenderBacklog *backlog)
{
    Bundle *first = backlog->first;
    backlog->first = first->next;
    backlog->deadline = clock_steady() + DISK_SECONDS;
    control->backlog_bytes -= first->bytes;
    bundle_free(first);
}

/* False if its first bundle must wait on. */
static bool step(Control *control, SenderBacklog *backlog)
{
    Bundle *first = backlog->first;
    control->work = WORK_PER_PACKET;
    if (background_run_all(first->jobs)) {
        if (run_bundle(control, first) == OUTCOME_WAITING) {
            return true;
        }
    } else if (clock_steady() >= backlog->deadline) {
        dispatch_refuse_bundle(control, first,
                               "the disk does not answer; a store may still finish");
    } else {
        return false;
    }
    remove_first(control, backlog);
    return true;
}

void inbox_run(Control *control, double deadline)
{
    for (size_t i = control->backlog_count; i-- > 0;) {
        SenderBacklog *backlog = &control->backlogs[i];
        while (step(control, backlog) && backlog->first && clock_steady() < deadline) {
        }
        if (!backlog->first) {
            *backlog = control->backlogs[--control->backlog_count];
        }
    }
}

void inbox_clear(Control *control)
{
    for (; control->backlog_count > 0; control->backlog_count--) {
        SenderBacklog *backlog = &control->backlogs[control->backlog_count - 1];
        while (backlog->first) {
            remove_first(control, backlog);
        }
    }
}
