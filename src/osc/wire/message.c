#include "osc/wire/message.h"

#include "formats/text.h"

#include <lo/lo.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

bool address_check(const char *address, Error *error)
{
    if (*address != '/') {
        return error_set(error, "not OSC: an address starts with \"/\"");
    }
    for (size_t i = 0; address[i]; i++) {
        if (i + 1 == MAX_ADDRESS_BYTES) {
            return error_set(error, "the address is longer than %d bytes", MAX_ADDRESS_BYTES - 1);
        }
        if (address[i] == ' ') {
            return error_set(error, "the address has a space in it; send values as OSC arguments");
        }
        if (address[i] < ' ' || address[i] > '~') {
            return error_set(error, "the address is not printable ASCII");
        }
    }
    return true;
}

/* The float sent for 0.1 becomes 0.1 again, so that stored scenes stay readable. */
static double widen(float value)
{
    static const double scales[] = {1e3, 1e6};
    for (size_t i = 0; i < sizeof scales / sizeof *scales; i++) {
        const double rounded = round(value * scales[i]) / scales[i];
        if ((float)rounded == value) {
            return rounded;
        }
    }
    return value;
}

/* liblo aligns arguments to only four bytes, so they are copied out. */
static Value read_value(char type, const void *argument)
{
    lo_arg copy = {0};
    switch (type) {
    case LO_INT32:
        memcpy(&copy, argument, sizeof copy.i);
        return (Value)INTEGER(copy.i);
    case LO_INT64:
        memcpy(&copy, argument, sizeof copy.h);
        return (Value)INTEGER((double)copy.h);
    case LO_FLOAT:
        memcpy(&copy, argument, sizeof copy.f);
        return (Value)NUMBER(widen(copy.f));
    case LO_DOUBLE:
        memcpy(&copy, argument, sizeof copy.d);
        return (Value)NUMBER(copy.d);
    case LO_STRING:
    case LO_SYMBOL:
        return (Value)TEXT(argument);
    default:
        return (Value)INTEGER(type == LO_TRUE);
    }
}

/* Done before liblo sees them: it writes to stderr about types that it does not know. */
static bool check_types(const char *types, size_t room, Error *error)
{
    const size_t length = strnlen(types, room);
    if (length == room || *types != ',') {
        return error_set(error, "malformed message: no type tags");
    }
    if (length - 1 > MAX_VALUES) {
        return error_set(error, "more than %d values", MAX_VALUES);
    }
    const size_t known = strspn(types + 1, "ihfdsSTFNI");
    if (known < length - 1) {
        return error_set(error, "value %zu is not a number, true, false or text", known + 1);
    }
    return true;
}

bool message_decode(const uint8_t *bytes, size_t size, Decoded *decoded, Error *error)
{
    const char *address = (const char *)bytes;
    decoded->message = (Message){"", decoded->values, 0};
    decoded->storage = NULL;
    const size_t length = strnlen(address, size);
    if (length == size) {
        return error_set(error, "not OSC: the address does not end; is it sent as plain text?");
    }
    if (!address_check(address, error)) {
        return false;
    }
    decoded->message.address = address;
    const size_t types_at = (length + 4) & ~(size_t)3;
    if (types_at == size) {
        return true; /* old senders leave out the type tags of an empty message */
    }
    if (size % 4 != 0) {
        return error_set(error, "malformed message: its size is not a multiple of 4");
    }
    if (!check_types(address + types_at, size - types_at, error)) {
        return false;
    }
    decoded->storage = lo_message_deserialise((void *)bytes, size, NULL);
    if (!decoded->storage) {
        return error_set(error, "malformed message: the values do not match their type tags");
    }
    const char *types = lo_message_get_types(decoded->storage);
    lo_arg **arguments = lo_message_get_argv(decoded->storage);
    if (*types && !arguments) {
        return error_set(error, "out of memory");
    }
    for (int i = 0; types[i]; i++) {
        if (types[i] != LO_NIL && types[i] != LO_INFINITUM) {
            decoded->values[decoded->message.count++] = read_value(types[i], arguments[i]);
        }
    }
    return true;
}

void message_release(Decoded *decoded)
{
    if (decoded->storage) {
        lo_message_free(decoded->storage);
        decoded->storage = NULL;
    }
}

static bool add_value(lo_message encoded, const Value *value)
{
    switch (value->type) {
    case VALUE_TEXT:
        return lo_message_add_string(encoded, value->text) == 0;
    case VALUE_INTEGER:
        if (fabs(value->number) <= INT32_MAX) {
            return lo_message_add_int32(encoded, (int32_t)value->number) == 0;
        }
        return lo_message_add_double(encoded, value->number) == 0;
    default:
        return lo_message_add_float(encoded, (float)value->number) == 0;
    }
}

size_t message_encode(const Message *message, uint8_t *bytes, size_t room)
{
    lo_message encoded = lo_message_new();
    if (!encoded) {
        return 0;
    }
    bool whole = true;
    for (int i = 0; whole && i < message->count; i++) {
        whole = add_value(encoded, &message->values[i]);
    }
    size_t size = 0;
    if (whole && lo_message_length(encoded, message->address) <= room) {
        lo_message_serialise(encoded, message->address, bytes, &size);
    }
    lo_message_free(encoded);
    return size;
}

void message_describe(const Message *message, char *text, size_t size)
{
    size_t used = snprintf(text, size, "%s", message->address);
    for (int i = 0; i < message->count && used < size; i++) {
        const Value *value = &message->values[i];
        if (value->type == VALUE_TEXT) {
            used += snprintf(text + used, size - used, " \"%s\"", value->text);
        } else {
            used += snprintf(text + used, size - used, " %g", value->number);
        }
    }
    text_clean(text, size, text);
}

bool value_number(const Value *value, double *number)
{
    static const char *const flags[] = {"false", "true", "off", "on"};
    if (value->type != VALUE_TEXT) {
        *number = value->number;
        return isfinite(*number);
    }
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++) {
        if (strcasecmp(value->text, flags[i]) == 0) {
            *number = (double)(i % 2);
            return true;
        }
    }
    char digits[64];
    if (snprintf(digits, sizeof digits, "%s", value->text) >= (int)sizeof digits) {
        return false;
    }
    char *comma = strchr(digits, ',');
    if (comma) {
        *comma = '.';
    }
    return text_number(digits, number);
}
