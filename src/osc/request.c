#include "osc/request.h"

#include "drive/preview.h"
#include "formats/json_write.h"
#include "formats/text.h"
#include "osc/control_state.h"

#include <stdio.h>
#include <string.h>

enum { NAME_CHARACTERS = 128 };

bool request_spend(Request *request, long work)
{
    long *left = &request->control->work[request->rehearsal];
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
    const int last = first + request->show->source_count - 1;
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

DraftSource *request_target(Request *request)
{
    return draft_source(request->draft, request->source);
}

bool request_change(Request *request, Change change)
{
    if (change.kind == CHANGE_SOURCE && !source_check(change.key, change.value, &request->error)) {
        return false;
    }
    if (change.kind == CHANGE_SOURCE && change.key == KEY_METHOD &&
        !preview_method_suits(show_layout(request->show), (Method)change.value.x,
                              &request->error)) {
        return false;
    }
    return request_spend(request, WORK_PER_CHANGE) &&
           (draft_add(request->draft, &change) ||
            error_set(&request->error, "more than %d changes at once", DRAFT_CHANGES));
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
    if (!request_text(request, value, name)) {
        return false;
    }
    if (!request->rehearsal) {
        show_rename(request->show, request->source, name);
        feedback_renamed(&request->control->feedback, request->source, &request->sender->peer);
        request->note = "renamed";
    }
    return true;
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

void sender_send(Control *control, const Sender *sender, const Message *message)
{
    if (sender->replies) {
        append_reply(sender->replies, message);
    }
    server_send(control->server, &sender->peer, message);
}

void sender_describe(const Sender *sender, char *text)
{
    if (sender->name) {
        text_clean(text, PEER_TEXT_BYTES, sender->name);
    } else {
        endpoint_describe(&sender->peer.endpoint, text);
    }
}

void request_reply(Request *request, const Message *message)
{
    if (request->rehearsal) {
        return;
    }
    Control *control = request->control;
    request->answers++;
    sender_send(control, request->sender, message);

    /* Some dialects' senders listen on a fixed port, and not on the one that they send from. */
    Peer peer = request->sender->peer;
    const int port = request->dialect < DIALECT_COUNT
                         ? control->config.dialects[request->dialect].reply_port
                         : 0;
    if (port && port != peer.endpoint.port && !peer.endpoint.tcp) {
        peer.endpoint.port = port;
        server_send(control->server, &peer, message);
    }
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
