#include "osc/request.h"

#include "drive/preview.h"
#include "formats/json_write.h"
#include "formats/text.h"
#include "model/axes.h"
#include "osc/control_state.h"

#include <stdio.h>
#include <string.h>

enum { NAME_CHARACTERS = 128 };
#define ROUNDING_METRES 1e-9

bool request_spend(Request *request, long work)
{
    long *left = &request->control->work;
    *left -= work;
    return *left >= 0 ||
           error_set(
               &request->error,
               "too much work; use simpler patterns or smaller bundles, or send them less often");
}

bool request_expect(Request *request, int least, int most, const char *usage)
{
    const int count = request->message->count;
    return (count >= least && count <= most) ||
           error_set(&request->error, "%d value%s given; send %s", count, count == 1 ? "" : "s",
                     usage);
}

bool request_number(Request *request, int value, double *number)
{
    const Value *given = &request->message->values[value];
    if (value_number(given, number)) {
        return true;
    }
    if (given->type == VALUE_TEXT) {
        return error_set(&request->error, "\"%.40s\" is not a number", given->text);
    }
    return error_set(&request->error, "value %d is not a finite number", value + 1);
}

bool request_numbers(Request *request, int first, int count, double *numbers)
{
    for (int i = 0; i < count; i++) {
        if (!request_number(request, first + i, &numbers[i])) {
            return false;
        }
    }
    return true;
}

bool request_range(Request *request, int value, double low, double high, double *number)
{
    return request_number(request, value, number) &&
           ((*number >= low && *number <= high) ||
            error_set(&request->error, "%g is out of range; use %g to %g", *number, low, high));
}

bool request_whole(Request *request, int value, int low, int high, int *whole)
{
    double number = 0;
    if (!request_range(request, value, low, high, &number)) {
        return false;
    }
    *whole = (int)number;
    return *whole == number ||
           error_set(&request->error, "%g is not a whole number; use %d to %d", number, low, high);
}

bool request_flag(Request *request, int value, bool *flag)
{
    int whole = 0;
    const bool valid = request_whole(request, value, 0, 1, &whole);
    *flag = whole;
    return valid;
}

bool request_choice(Request *request, int value, const char *const *choices, int *choice)
{
    const Value *given = &request->message->values[value];
    double number = -1;
    const bool numeric = value_number(given, &number);
    for (*choice = 0; choices[*choice]; ++*choice) {
        if (numeric ? number == *choice
                    : given->type == VALUE_TEXT && strcmp(given->text, choices[*choice]) == 0) {
            return true;
        }
    }
    char list[256];
    text_join(list, sizeof list, choices);
    return error_set(&request->error, "value %d is not a choice; use %s", value + 1, list);
}

static size_t count_characters(const char *text)
{
    size_t count = 0;
    for (; *text; text++) {
        count += (*text & 0xc0) != 0x80;
    }
    return count;
}

bool request_text(Request *request, int value, char *text)
{
    const Value *given = &request->message->values[value];
    if (given->type == VALUE_OTHER) {
        return error_set(&request->error, "value %d is not text", value + 1);
    }
    if (given->type != VALUE_TEXT) {
        snprintf(text, NAME_BYTES, "%.10g", given->number);
        return true;
    }
    return (text_clean(text, NAME_BYTES, given->text) &&
            count_characters(text) <= NAME_CHARACTERS) ||
           error_set(&request->error, "a name has at most %d characters", NAME_CHARACTERS);
}

bool request_source(Request *request, int value, int first)
{
    const int last = first + show_source_count(request->show) - 1;
    double id = 0;
    if (!request_number(request, value, &id)) {
        return false;
    }
    if (id < first || id > last || id != floor(id)) {
        return error_set(&request->error, "there is no source %g; use %d to %d, or raise --sources",
                         id, first, last);
    }
    request->source = (int)id - first + 1;
    return true;
}

ShowSource *request_target(Request *request)
{
    return transaction_source(request->transaction, request->source);
}

/* One value that moves a source sets only the axes that it changes. */
static unsigned char kept_axes(Request *request, const Change *change)
{
    if (change->key != KEY_POSITION || request->message->count != 1 || request->indirect) {
        return 0;
    }
    Vec moved = vec_sub(change->value, request_target(request)->source.position);
    unsigned char kept = 0;
    for (int axis = 0; axis < 3; axis++) {
        kept |= (fabs(*vec_axis(&moved, axis)) < ROUNDING_METRES) << axis;
    }
    return kept;
}

bool request_change(Request *request, Change change)
{
    const Param *param = change_param(&change);
    if (param && !param_check(param, change.value, &request->error)) {
        return false;
    }
    if (change.kind == CHANGE_SOURCE) {
        if (change.key == KEY_METHOD &&
            !preview_method_suits(show_layout(request->show), (Method)change.value.x,
                                  &request->error)) {
            return false;
        }
        change.kept_axes = kept_axes(request, &change);
    }
    change.indirect = request->indirect;
    return request_spend(request, WORK_PER_CHANGE) &&
           transaction_add(request->transaction, &change, &request->error);
}

bool request_glide(Request *request, SourceKey key, Vec value, double seconds, Easing easing)
{
    return request_change(
        request, (Change){CHANGE_SOURCE, request->source, key, value, seconds, .easing = easing});
}

bool request_set(Request *request, SourceKey key, Vec value)
{
    return request_glide(request, key, value, 0, EASE_LINEAR);
}

bool request_set_number(Request *request, SourceKey key, double value)
{
    return request_set(request, key, (Vec){value, 0, 0});
}

bool request_rename(Request *request, int value)
{
    char name[NAME_BYTES];
    request->note = "renamed";
    return request_text(request, value, name) &&
           transaction_set_text(request->transaction, CHANGE_NAME, request->source, name,
                                &request->error);
}

bool request_defer(Request *request, RunEffect *run, const void *data, size_t size)
{
    void *copy = bundle_add_effect(request->bundle, run, size);
    return copy ? memcpy(copy, data, size) != NULL : error_set(&request->error, "out of memory");
}

static void start_lease(Control *control, const Sender *sender, const void *lease)
{
    feedback_lease(&control->feedback, &sender->peer, lease);
}

bool request_lease(Request *request, Lease lease)
{
    return feedback_can_lease(&request->control->feedback, &request->bundle->sender.peer, &lease,
                              &request->error) &&
           request_defer(request, start_lease, &lease, sizeof lease);
}

BackgroundJob *request_job(Request *request, const BackgroundKind *kind, const char *name)
{
    if (!request_spend(request, kind->light ? WORK_PER_STREAM : WORK_PER_FILE)) {
        return NULL;
    }
    BackgroundJob **place = &request->bundle->jobs;
    while (*place && ((*place)->kind != kind || (*place)->number != request->number ||
                      strcmp((*place)->name, name) != 0)) {
        place = &(*place)->next;
    }
    BackgroundJob *job = *place ? *place : background_new(kind, request->control);
    if (!job) {
        error_set(&request->error, "out of memory");
        return NULL;
    }
    if (!*place) {
        *place = job;
        job->number = request->number;
        job->wanted = !kind->has_effect;
        background_choose_folder(job, &request->control->config);
        snprintf(job->name, sizeof job->name, "%s", name);
        request->bundle->uses_disk = true;
    }
    if (job->finished && !job->ok) {
        request->error = job->error;
        return NULL;
    }
    request->waiting = !job->finished && !kind->has_effect;
    return request->waiting ? NULL : job;
}

static void append_reply(cJSON *replies, const Message *message)
{
    cJSON *reply = cJSON_CreateObject();
    if (!json_add(replies, NULL, reply)) {
        return;
    }
    cJSON_AddStringToObject(reply, "address", message->address);
    cJSON *values = cJSON_AddArrayToObject(reply, "values");
    for (int i = 0; i < message->count; i++) {
        const Value *value = &message->values[i];
        json_add(values, NULL,
                 value->type == VALUE_TEXT ? cJSON_CreateString(value->text)
                                           : cJSON_CreateNumber(value->number));
    }
}

/* A copy of a message. Its texts follow its values. */
typedef struct {
    Message message;
    int reply_port; /* where else a UDP sender gets it; 0 for nowhere */
    Value values[];
} HeldAnswer;

static void send_answer(Control *control, const Sender *sender, const void *data)
{
    const HeldAnswer *answer = data;
    Peer peer = sender->peer;
    if (sender->replies) {
        append_reply(sender->replies, &answer->message);
    }
    server_send(control->server, &peer, &answer->message);
    if (answer->reply_port && answer->reply_port != peer.endpoint.port && !peer.endpoint.tcp) {
        peer.endpoint.port = answer->reply_port;
        /* An answer looks like a set, and a DS100's set would be answered again, without end. */
        if (!server_listens_at(control->server, &peer)) {
            server_send(control->server, &peer, &answer->message);
        }
    }
}

static const char *copy_text(char **space, const char *text)
{
    const char *copy = *space;
    *space = stpcpy(*space, text) + 1;
    return copy;
}

void request_reply(Request *request, const Message *message)
{
    size_t size =
        sizeof(HeldAnswer) + message->count * sizeof(Value) + strlen(message->address) + 1;
    for (int i = 0; i < message->count; i++) {
        size += message->values[i].type == VALUE_TEXT ? strlen(message->values[i].text) + 1 : 0;
    }
    HeldAnswer *answer = bundle_add_effect(request->bundle, send_answer, size);
    if (!answer) {
        return;
    }
    char *space = (char *)(answer->values + message->count);
    answer->message =
        (Message){copy_text(&space, message->address), answer->values, message->count};
    for (int i = 0; i < message->count; i++) {
        answer->values[i] = message->values[i];
        if (message->values[i].type == VALUE_TEXT) {
            answer->values[i].text = copy_text(&space, message->values[i].text);
        }
    }
    /* Some dialects' senders listen on a fixed port, and not on the one that they send from. */
    const bool foreign = request->dialect < DIALECT_COUNT;
    answer->reply_port =
        foreign ? request->control->config.dialects[request->dialect].reply_port : 0;
    request->answers++;
    request->bundle->answers = true;
}

void request_answer(Request *request, const Value *values, int count)
{
    request_reply(request, &(Message){request->address, values, count});
}

void request_answer_number(Request *request, double number)
{
    request_answer(request, VALUES(NUMBER(number)));
}

void request_answer_vector(Request *request, Vec vector, int parts)
{
    const Value values[] = {NUMBER(vector.x), NUMBER(vector.y), NUMBER(vector.z)};
    request_answer(request, values, parts < 3 ? parts : 3);
}
