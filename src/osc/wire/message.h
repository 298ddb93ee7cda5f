/* One OSC message, in memory and on the wire. */
#pragma once

#include "base/error.h"
#include "model/bounds.h"

#include <stdint.h>

enum {
    MAX_ADDRESS_BYTES = 256,
    MAX_VALUES = MAX_SOURCES + 4, /* a meter for every source */
    MAX_PACKET_BYTES = 65536,
};

/* A blob, colour, time tag, character or MIDI message is VALUE_OTHER, whose number is NaN. */
typedef struct {
    enum { VALUE_NUMBER, VALUE_INTEGER, VALUE_TEXT, VALUE_OTHER } type;
    double number; /* true and false are the integers 1 and 0 */
    const char *text;
} Value;

/* It owns neither its address nor its values. */
typedef struct {
    const char *address;
    const Value *values;
    int count;
} Message;

/* The initialisers of a Value. */
#define NUMBER(value)                                                                              \
    {                                                                                              \
        .type = VALUE_NUMBER, .number = (value)                                                    \
    }
#define INTEGER(value)                                                                             \
    {                                                                                              \
        .type = VALUE_INTEGER, .number = (value)                                                   \
    }
#define TEXT(value)                                                                                \
    {                                                                                              \
        .type = VALUE_TEXT, .text = (value)                                                        \
    }

/* Fills the last two fields of a Message, or two such arguments, from a list of initialisers. */
#define VALUES(...)                                                                                \
    (const Value[]){__VA_ARGS__}, (int)(sizeof((const Value[]){__VA_ARGS__}) / sizeof(Value))

/* A decoded message with room for its values. */
typedef struct {
    Message message;
    Value values[MAX_VALUES];
} Decoded;

/* Nil, impulse and the brackets of an array count as no value. The address and texts point into
 * `bytes`. After a failure the address is "", unless it was readable. */
bool message_decode(const uint8_t *bytes, size_t size, Decoded *decoded, Error *error);

/* Starts with "/", is printable ASCII without spaces, and is not too long. */
bool address_check(const char *address, Error *error);

/* Returns the size; 0 if it does not fit `room`. Numbers go as 32-bit floats. */
size_t message_encode(const Message *message, uint8_t *bytes, size_t room);

/* The address and values on one clean line, cut to fit. */
void message_describe(const Message *message, char *text, size_t size);

/* A finite number from any type. Text may have a decimal comma, or be "true", "false", "on" or
 * "off". */
bool value_number(const Value *value, double *number);

/* The same for a level. Consoles end their faders at -144 dB or at minus infinity, so anything
 * below MIN_GAIN_DB becomes that. */
bool value_decibels(const Value *value, double *db);
