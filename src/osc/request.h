/* One message at one address, as the functions in dialects/ see it. */
#pragma once

#include "osc/control.h"
#include "osc/draft.h"
#include "osc/wire/message.h"
#include "osc/wire/peer.h"

/* Work is counted in units of about a tenth of a microsecond. */
enum { WORK_PER_PACKET = 250000, WORK_PER_CHANGE = 4, WORK_PER_QUERY = 40, WORK_PER_FILE = 30000 };

typedef struct {
    Peer peer;        /* zeroed for a sender inside the program, */
    const char *name; /* which has a name, */
    cJSON *replies;   /* and may have a list for its answers */
} Sender;

typedef struct Request Request;

typedef struct {
    /* A part may be <source>, <key>, <channel>, <group> or <area>. */
    const char *address;
    /* Checks the values and writes to the draft. Anything else that it does, it must leave undone
     * in a rehearsal. NULL if the address can only be read. */
    bool (*set)(Request *request);
    /* Answers a message with no values. If NULL, `set` gets that message too. */
    void (*get)(Request *request);
    int tag;      /* tells routes with the same functions apart */
    bool literal; /* no pattern matches it, so that none stores, reloads or subscribes by chance */
} Route;

struct Request {
    Control *control;
    Show *show;
    Draft *draft;
    const Sender *sender;
    const Message *message;
    bool rehearsal; /* the draft will not be applied, and nothing is answered */

    /* Set by the router for each address that the message matches. */
    const Route *route;
    Dialect dialect; /* DIALECT_COUNT for /wfs */
    char address[MAX_ADDRESS_BYTES];
    int source; /* <source> */
    int index;  /* <key>, <channel> or <area> */
    char group[GROUP_NAME_BYTES];

    /* Results. */
    int answers;
    bool indirect;    /* its changes follow from it but are not it, so its sender hears of them */
    const char *note; /* what it did besides its changes, for watchers */
    Error error;
};

/* All that return false have set the request's error. */

bool request_spend(Request *request, long work);

/* From `least` to `most` values. `usage` names them: "x y [z]". */
bool request_expect(Request *request, int least, int most, const char *usage);

/* Values count from 0, and must exist. */
bool request_number(Request *request, int value, double *number);
bool request_numbers(Request *request, int first, int count, double *numbers);
bool request_range(Request *request, int value, double low, double high, double *number);
bool request_whole(Request *request, int value, int low, int high, int *whole);
bool request_flag(Request *request, int value, bool *flag);
/* One of `choices`, which ends with NULL, by name or by index. */
bool request_choice(Request *request, int value, const char *const *choices, int *choice);
/* Up to 128 characters, cleaned, in NAME_BYTES. A number counts as its digits. */
bool request_text(Request *request, int value, char *text);
/* Sets `source` from a value that counts sources from `first`. */
bool request_source(Request *request, int value, int first);

/* The request's source in the draft. */
DraftSource *request_target(Request *request);

/* Check a change, and add it to the draft. The last three change the request's source. */
bool request_change(Request *request, Change change);
bool request_glide(Request *request, SourceKey key, Vec value, double seconds, Easing easing);
bool request_set(Request *request, SourceKey key, Vec value);
bool request_set_number(Request *request, SourceKey key, double value);

/* Names the request's source after a value. */
bool request_rename(Request *request, int value);

/* Answers on the request's address. */
void request_answer(Request *request, const Value *values, int count);
void request_answer_number(Request *request, double number);
/* The first `parts` of x, y and z. */
void request_answer_vector(Request *request, Vec vector, int parts);
void request_reply(Request *request, const Message *message);

void sender_send(Control *control, const Sender *sender, const Message *message);
/* In PEER_TEXT_BYTES. */
void sender_describe(const Sender *sender, char *text);
