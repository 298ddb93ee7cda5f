#include "osc/timed.h"

#include "osc/control_state.h"
#include "osc/dispatch.h"
#include "osc/request.h"
#include "osc/watch.h"

#include <string.h>

enum { MAX_TIMED_BYTES = 4 << 20, MAX_WAIT_SECONDS = 86400 };

/* A bundle is scheduled this early, which is longer than the longest JACK period. */
#define LEAD_SECONDS 0.3
/* The scene that it recalls is read this early. */
#define READ_SECONDS 3.0

static void remove_bundle(Control *control, size_t index)
{
    control->timed_bytes -= control->timed[index]->bytes;
    bundle_free(control->timed[index]);
    control->timed_count--;
    memmove(control->timed + index, control->timed + index + 1,
            (control->timed_count - index) * sizeof(Bundle *));
}

void timed_clear(Control *control)
{
    while (control->timed_count > 0) {
        remove_bundle(control, control->timed_count - 1);
    }
}

/* Bundles for next week must not shut out the cue for the next second. */
static bool make_room(Control *control, const Bundle *bundle)
{
    static const char full[] = "too many bundles wait for their time; send them later";
    while (control->timed_count == MAX_TIMED ||
           control->timed_bytes + bundle_bytes(bundle) > MAX_TIMED_BYTES) {
        const Bundle *last = control->timed[control->timed_count - 1];
        const bool stays =
            bundle_due(last) <= bundle_due(bundle) || last->state >= BUNDLE_SCHEDULED;
        dispatch_refuse_bundle(control, stays ? bundle : last, full);
        if (stays) {
            return false;
        }
        remove_bundle(control, control->timed_count - 1);
    }
    return true;
}

void timed_add(Control *control, Bundle *bundle)
{
    const double due = bundle_due(bundle);
    const double ahead = due - clock_wall();
    if (ahead > MAX_WAIT_SECONDS) {
        dispatch_refuse_bundle(control, bundle,
                               "the time tag is more than a day ahead; check both clocks");
        return;
    }
    if (ahead > READ_SECONDS) {
        background_drop(&bundle->jobs);
    }
    if (!make_room(control, bundle)) {
        return;
    }
    Bundle *kept = bundle_keep(bundle);
    if (!kept) {
        dispatch_refuse_bundle(control, bundle, "out of memory");
        return;
    }
    kept->uses_disk = kept->uses_disk && !kept->jobs;
    size_t index = control->timed_count++;
    for (; index > 0 && bundle_due(control->timed[index - 1]) > due; index--) {
        control->timed[index] = control->timed[index - 1];
    }
    control->timed[index] = kept;
    control->timed_bytes += kept->bytes;
    watch_waiting(control, kept);
}

/* The show has made its changes. Its stores follow, and then its answers. */
static Outcome finish(Control *control, Bundle *bundle)
{
    background_want_all(bundle->jobs);
    if (!background_run_all(bundle->jobs)) {
        return OUTCOME_WAITING;
    }
    for (const BackgroundJob *job = bundle->jobs; job; job = job->next) {
        if (job->finished && !job->ok && job->kind->has_effect) {
            dispatch_refuse_bundle(control, bundle, job->error.text);
        }
    }
    bundle_run_effects(control, bundle);
    return OUTCOME_DONE;
}

/* True if the bundle is done with. */
static bool step(Control *control, Bundle *bundle, double ahead)
{
    control->work = WORK_PER_PACKET;
    if (bundle->state == BUNDLE_PERFORMED) {
        return finish(control, bundle) == OUTCOME_DONE;
    }
    if (bundle->state == BUNDLE_SCHEDULED || !background_run_all(bundle->jobs)) {
        return false;
    }
    if (ahead <= 0) {
        return dispatch_bundle(control, bundle, DISPATCH_NOW, NULL) != OUTCOME_WAITING;
    }
    if (ahead <= LEAD_SECONDS && bundle->state == BUNDLE_NEW) {
        return dispatch_bundle(control, bundle, DISPATCH_AHEAD, NULL) == OUTCOME_REFUSED;
    }
    if (bundle->uses_disk) {
        const Outcome outcome = dispatch_bundle(control, bundle, DISPATCH_CHECK, NULL);
        bundle->uses_disk = outcome == OUTCOME_WAITING;
        return outcome == OUTCOME_REFUSED;
    }
    return false;
}

static bool is_busy(const Bundle *bundle)
{
    bool busy = bundle->state == BUNDLE_PERFORMED;
    for (const BackgroundJob *job = bundle->jobs; job; job = job->next) {
        busy = busy || (job->wanted && !job->finished);
    }
    return busy;
}

void timed_run(Control *control, double deadline)
{
    const double now = clock_wall();
    /* A bundle whose scene is still being read holds back the later ones of its sender. */
    const Endpoint *held = NULL;
    for (size_t i = 0; i < control->timed_count;) {
        Bundle *bundle = control->timed[i];
        const double ahead = bundle_due(bundle) - now;
        const Endpoint *sender = &bundle->sender.peer.endpoint;
        if (ahead > READ_SECONDS) {
            return;
        }
        if ((!held || !endpoint_same(held, sender)) && step(control, bundle, ahead)) {
            remove_bundle(control, i);
        } else {
            held = !held && bundle->state == BUNDLE_NEW && is_busy(bundle) ? sender : held;
            i++;
        }
        if (ahead <= LEAD_SECONDS && control->work < WORK_PER_PACKET &&
            clock_steady() >= deadline) {
            return;
        }
    }
}

double timed_next(const Control *control)
{
    const double now = clock_wall();
    double next = INFINITY;
    for (size_t i = 0; i < control->timed_count; i++) {
        const Bundle *bundle = control->timed[i];
        const double ahead = bundle_due(bundle) - now;
        if (ahead > READ_SECONDS) {
            return fmin(next, ahead - READ_SECONDS);
        }
        if (is_busy(bundle)) {
            return BACKGROUND_POLL_SECONDS;
        }
        if (bundle->state != BUNDLE_SCHEDULED) {
            next = fmin(next, ahead - (bundle->state == BUNDLE_NEW ? LEAD_SECONDS : 0));
        }
    }
    return next;
}
