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

/* What is left of a message's bytes. */
typedef struct {
    const uint8_t *at;
    size_t left;
    bool overrun;
} Arguments;

static size_t padded(size_t size)
{
    return (size + 3) & ~(size_t)3;
}

static bool skip_bytes(Arguments *arguments, size_t size)
{
    if (size > arguments->left) {
        arguments->overrun = true;
        return false;
    }
    arguments->at += size;
    arguments->left -= size;
    return true;
}

static uint64_t take_bits(Arguments *arguments, size_t size)
{
    const uint8_t *bytes = arguments->at;
    uint64_t bits = 0;
    if (skip_bytes(arguments, size)) {
        for (size_t i = 0; i < size; i++) {
            bits = bits << 8 | bytes[i];
        }
    }
    return bits;
}

static const char *take_text(Arguments *arguments)
{
    const char *text = (const char *)arguments->at;
    return skip_bytes(arguments, padded(strnlen(text, arguments->left) + 1)) ? text : "";
}

/* liblo is not used here, since it refuses a whole message for a colour or an array. */
static Value take_value(Arguments *arguments, char type)
{
    union {
        uint32_t word;
        uint64_t long_word;
        float single;
        double twice;
    } bits;
    switch (type) {
    case 'i':
        return (Value)INTEGER((int32_t)take_bits(arguments, 4));
    case 'h':
        return (Value)INTEGER((double)(int64_t)take_bits(arguments, 8));
    case 'f':
        bits.word = (uint32_t)take_bits(arguments, 4);
        return (Value)NUMBER(widen(bits.single));
    case 'd':
        bits.long_word = take_bits(arguments, 8);
        return (Value)NUMBER(bits.twice);
    case 's':
    case 'S':
        return (Value)TEXT(take_text(arguments));
    case 'T':
    case 'F':
        return (Value)INTEGER(type == 'T');
    case 'b':
        skip_bytes(arguments, padded(take_bits(arguments, 4)));
        break;
    default:
        skip_bytes(arguments, type == 't' ? 8 : 4);
        break;
    }
    return (Value){.type = VALUE_OTHER, .number = NAN};
}

static bool take_values(Arguments *arguments, Decoded *decoded, Error *error)
{
    const char *types = take_text(arguments);
    if (*types != ',') {
        return error_set(error, "malformed message: no type tags");
    }
    int count = 0;
    for (const char *type = types + 1; *type; type++) {
        if (strchr("NI[]", *type)) {
            continue;
        }
        if (!strchr("ihfdsSTFbtcrm", *type)) {
            return error_set(error, "value %d has a type that OSC does not define", count + 1);
        }
        if (count == MAX_VALUES) {
            return error_set(error, "more than %d values", MAX_VALUES);
        }
        decoded->values[count++] = take_value(arguments, *type);
    }
    if (arguments->overrun || arguments->left > 0) {
        return error_set(error, "malformed message: the values do not match their type tags");
    }
    decoded->message.count = count;
    return true;
}

bool message_decode(const uint8_t *bytes, size_t size, Decoded *decoded, Error *error)
{
    const char *address = (const char *)bytes;
    decoded->message = (Message){"", decoded->values, 0};
    const size_t length = strnlen(address, size);
    if (length == size) {
        return error_set(error, "not OSC: the address does not end; is it sent as plain text?");
    }
    if (!address_check(address, error)) {
        return false;
    }
    decoded->message.address = address;
    if (size % 4 != 0) {
        return error_set(error, "malformed message: its size is not a multiple of 4");
    }
    /* Old senders leave out the type tags of an empty message. */
    const size_t types_at = padded(length + 1);
    Arguments arguments = {bytes + types_at, size - types_at, false};
    return types_at == size || take_values(&arguments, decoded, error);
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
        } else if (value->type == VALUE_OTHER) {
            used += snprintf(text + used, size - used, " ?");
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

bool value_decibels(const Value *value, double *db)
{
    const bool silent =
        value->type == VALUE_TEXT ? text_is_silence(value->text) : value->number == -INFINITY;
    if (!silent && !value_number(value, db)) {
        return false;
    }
    *db = silent ? MIN_GAIN_DB : fmax(*db, MIN_GAIN_DB);
    return true;
}
