#include "osc/dispatch.h"

#include "formats/text.h"
#include "osc/control_state.h"
#include "osc/router.h"
#include "osc/watch.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>

enum { LOG_BURST = 10, ERROR_BURST = 500, ERRORS_PER_SECOND = 100 };
#define LOGS_PER_SECOND 0.2

/* --- Refusals ------------------------------------------------------------------------------ */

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
    watch_refusal(control, sender, message ? message : &(Message){.address = ""}, clean.text);
    if (message && !sender->name &&
        rate_limit_take(&account_of(control, &sender->peer)->errors, ERROR_BURST,
                        ERRORS_PER_SECOND)) {
        server_send(control->server, &sender->peer,
                    &(Message){"/wfs/error", VALUES(TEXT(address), TEXT(clean.text))});
    }
}

void dispatch_refuse_bundle(Control *control, const Bundle *bundle, const char *reason)
{
    Decoded first;
    message_decode(bundle->slices[0].bytes, bundle->slices[0].size, &first, NULL);
    dispatch_refuse(control, &bundle->sender, &first.message, reason);
}

/* A message of another dialect that is left out of its bundle. Its bytes last as the bundle does.
 */
typedef struct {
    Slice slice;
    char reason[];
} LeftOut;

static void refuse_left_out(Control *control, const Sender *sender, const void *data)
{
    const LeftOut *left_out = data;
    const Bundle alone = {*sender, &left_out->slice, .count = 1};
    dispatch_refuse_bundle(control, &alone, left_out->reason);
}

static void leave_out(Bundle *bundle, const Slice *slice, const char *reason)
{
    const size_t bytes = strlen(reason) + 1;
    LeftOut *left_out = bundle_add_effect(bundle, refuse_left_out, sizeof *left_out + bytes);
    if (left_out) {
        left_out->slice = *slice;
        memcpy(left_out->reason, reason, bytes);
    }
}

/* --- Messages ------------------------------------------------------------------------------ */

static bool read_command(const ControlCommand *command, Decoded *decoded, Error *error)
{
    const cJSON *list = command->values;
    Message *message = &decoded->message;
    *message = (Message){"", decoded->values, 0};
    if (!address_check(command->address, error)) {
        return false;
    }
    message->address = command->address;
    if (list && !cJSON_IsArray(list)) {
        return error_set(error, "the values must be a list");
    }
    for (const cJSON *item = list ? list->child : NULL; item; item = item->next) {
        if (message->count == MAX_VALUES) {
            return error_set(error, "more than %d values", MAX_VALUES);
        }
        Value *value = &decoded->values[message->count];
        if (cJSON_IsString(item)) {
            *value = (Value)TEXT(item->valuestring);
        } else if (cJSON_IsNumber(item)) {
            *value = (Value)NUMBER(item->valuedouble);
        } else if (cJSON_IsBool(item)) {
            *value = (Value)INTEGER(cJSON_IsTrue(item) ? 1 : 0);
        } else {
            return error_set(error, "value %d is not a number, true, false or text",
                             message->count + 1);
        }
        message->count++;
    }
    return true;
}

static Outcome run_message(Control *control, Bundle *bundle, size_t number, DispatchMode mode,
                           Error *error)
{
    Decoded decoded;
    Request request = {control,
                       control->show,
                       control->transaction,
                       bundle,
                       .message = &decoded.message,
                       .number = number,
                       .early = mode == DISPATCH_CHECK};
    const Slice *slice = bundle->slices ? &bundle->slices[number] : NULL;
    Effect *earlier = bundle->last_effect;
    transaction_changes(request.transaction, &request.first_change);
    const bool ok = (slice ? message_decode(slice->bytes, slice->size, &decoded, &request.error)
                           : read_command(&bundle->commands[number], &decoded, &request.error)) &&
                    router_run(&request) && transaction_keep(request.transaction, &request.error);
    if (request.waiting || (!ok && mode == DISPATCH_PLAIN)) {
        return OUTCOME_WAITING;
    }
    if (ok) {
        watch_success(&request);
        return OUTCOME_DONE;
    }
    const bool bundled = bundle->count > 1;
    if (bundled && slice && !slice_is_native(slice) && control->work >= 0) {
        transaction_undo(request.transaction);
        bundle_forget_effects(bundle, earlier);
        leave_out(bundle, slice, request.error.text);
        return OUTCOME_DONE;
    }
    error_set(error, "%s%s", request.error.text, bundled ? " (its whole bundle is refused)" : "");
    dispatch_refuse(control, &bundle->sender, &decoded.message, error->text);
    return OUTCOME_REFUSED;
}

/* --- Bundles ------------------------------------------------------------------------------- */

/* Jobs with an effect hold what the show was when they were made, which is too early. */
static void drop_jobs_with_effect(Bundle *bundle)
{
    for (BackgroundJob **place = &bundle->jobs; *place;) {
        BackgroundJob *job = *place;
        if (job->kind->has_effect) {
            *place = job->next;
            shared_drop(job);
        } else {
            place = &job->next;
        }
    }
}

/* Jobs with an effect come first, so that the bundle changes nothing if one of them fails. */
static Outcome perform(Control *control, Bundle *bundle)
{
    if (!background_want_all(bundle->jobs)) {
        bundle->only_saves = !transaction_is_heard(control->transaction);
        return OUTCOME_WAITING;
    }
    transaction_commit(control->transaction, bundle);
    bundle_run_effects(control, bundle);
    return OUTCOME_DONE;
}

Outcome dispatch_bundle(Control *control, Bundle *bundle, DispatchMode mode, Error *error)
{
    Error unused;
    Outcome outcome = OUTCOME_DONE;
    const bool later = mode == DISPATCH_CHECK || mode == DISPATCH_AHEAD;
    if (!later) {
        show_catch_up(control->show);
    }
    transaction_begin(control->transaction, later);
    if (mode == DISPATCH_AHEAD) {
        transaction_aim(control->transaction, bundle_due(bundle));
    }
    bundle->answers = false;
    for (size_t i = 0; outcome == OUTCOME_DONE && i < bundle->count; i++) {
        outcome = run_message(control, bundle, i, mode, error ? error : &unused);
    }
    if (mode == DISPATCH_PLAIN && (bundle->answers || bundle->jobs)) {
        background_drop(&bundle->jobs);
        outcome = OUTCOME_WAITING;
    }
    if (outcome == OUTCOME_DONE && !later) {
        outcome = perform(control, bundle);
    } else if (outcome == OUTCOME_DONE && mode == DISPATCH_AHEAD) {
        const bool taken = transaction_schedule(control->transaction, bundle);
        bundle->state = taken ? BUNDLE_SCHEDULED : BUNDLE_UNHEARD;
    }
    if (bundle->state != BUNDLE_SCHEDULED) {
        bundle_forget_effects(bundle, NULL);
        if (later) {
            drop_jobs_with_effect(bundle);
        }
    }
    transaction_begin(control->transaction, false);
    return outcome;
}
