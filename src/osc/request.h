/* One message at one address, as the functions in dialects/ see it. */
#pragma once

#include "osc/bundle.h"
#include "osc/feedback.h"
#include "show/transaction.h"

/* Work is counted in units of about a tenth of a microsecond. */
enum {
    WORK_PER_PACKET = 250000,
    WORK_PER_CHANGE = 4,
    WORK_PER_QUERY = 30,
    WORK_PER_STREAM = 200,
    WORK_PER_FILE = 30000,
};

typedef struct Request Request;

typedef struct {
    /* A part may be a blank, such as <source>: see blanks.c. */
    const char *address;
    /* Checks the values, and writes to the transaction. It may be run again, or its bundle be
     * refused, so it changes nothing else but through request_defer() and request_job(). NULL if
     * the address can only be read. */
    bool (*set)(Request *request);
    /* Answers a message with no values. If NULL, `set` gets that message too. */
    void (*get)(Request *request);
    int tag;      /* tells routes with the same functions apart */
    bool literal; /* no pattern matches it, so that none stores, reloads or subscribes by chance */
} Route;

struct Request {
    Control *control;
    const Show *show;
    Transaction *transaction;
    Bundle *bundle;
    const Message *message;
    size_t number;       /* of the message in its bundle */
    size_t first_change; /* of the transaction, that is this message's */
    bool early;          /* it is only being checked; by its time tag the show may be different */

    /* Set by the router for each address that the message matches. */
    const Route *route;
    Dialect dialect; /* DIALECT_COUNT for /wfs */
    char address[MAX_ADDRESS_BYTES];
    int source; /* <source> */
    int index;  /* any other blank but <group> */
    char group[GROUP_NAME_BYTES];

    /* Results. */
    int answers;
    bool waiting;     /* for a job; it will be run again */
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

/* The request's source in the transaction. */
ShowSource *request_target(Request *request);

/* Check a change, and add it to the transaction. The last three change the request's source. */
bool request_change(Request *request, Change change);
bool request_glide(Request *request, SourceKey key, Vec value, double seconds, Easing easing);
bool request_set(Request *request, SourceKey key, Vec value);
bool request_set_number(Request *request, SourceKey key, double value);

/* Names the request's source after a value. */
bool request_rename(Request *request, int value);

/* Has `run` called with a copy of the data, once the bundle has taken effect. */
bool request_defer(Request *request, RunEffect *run, const void *data, size_t size);

/* Starts, renews or ends a lease for the sender, once the bundle has taken effect. */
bool request_lease(Request *request, Lease lease);

/* A job for this message, with the control as its context and the scenes or sounds folder as its
 * folder. One without an effect is returned when it has succeeded. One with an effect is returned
 * at once, to be given its input if it has none, and runs before the bundle takes effect. NULL if
 * it has failed or must be waited for: the route then returns false. */
BackgroundJob *request_job(Request *request, const BackgroundKind *kind, const char *name);

/* Answers are sent once the bundle has taken effect. These are on the request's address. */
void request_answer(Request *request, const Value *values, int count);
void request_answer_number(Request *request, double number);
/* The first `parts` of x, y and z. */
void request_answer_vector(Request *request, Vec vector, int parts);
void request_reply(Request *request, const Message *message);
