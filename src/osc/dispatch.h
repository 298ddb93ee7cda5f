/* Takes a bundle's messages to their routes, and commits the transaction that comes of them. */
#pragma once

#include "osc/bundle.h"

typedef enum {
    DISPATCH_NOW,
    DISPATCH_PLAIN, /* now, if it neither answers, uses the disk nor is refused; else it waits */
    DISPATCH_CHECK, /* only to see whether it would be refused */
    DISPATCH_AHEAD, /* for its time tag: the outcome is in its state */
} DispatchMode;

/* A refusal has been reported, and is also in `error`, which may be NULL. A bundle that waits has
 * done nothing, and is to be run again when background_run_all() is true for its jobs. */
Outcome dispatch_bundle(Control *control, Bundle *bundle, DispatchMode mode, Error *error);

/* Counts and logs a refusal, and shows it to watchers. With a `message`, it is also answered. */
void dispatch_refuse(Control *control, const Sender *sender, const Message *message,
                     const char *reason);

/* The same for a whole bundle, in the name of its first message. */
void dispatch_refuse_bundle(Control *control, const Bundle *bundle, const char *reason);
