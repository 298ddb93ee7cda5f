/* Changes that have been checked but not made, and the show as it would be with them. Commands
 * write here, so they take effect all together or not at all. */
#pragma once

#include "show/show.h"

enum { TRANSACTION_CHANGES = ENGINE_SCHEDULE_SIZE };

typedef struct Transaction Transaction;

/* It is used again and again. NULL without memory. */
Transaction *transaction_new(Show *show);
void transaction_free(Transaction *transaction);

/* Empties it. One that is for later reads the show as it will be after all that is scheduled. */
void transaction_begin(Transaction *transaction, bool for_later);

/* Tells one that is for later when it will take effect, at most a second ahead. */
void transaction_aim(Transaction *transaction, double unix_seconds);

const Show *transaction_show(const Transaction *transaction);

/* --- Reading ------------------------------------------------------------------------------- */

/* When it takes effect, by show_clock(). Paths, glides and sounds are read at this time. */
double transaction_time(const Transaction *transaction);

/* As show_setting() and show_data(). */
Setting transaction_setting(const Transaction *transaction, const Change *which);
const void *transaction_data(const Transaction *transaction, ChangeKind kind, int index);

/* Seconds of a path or a sound that will have passed when the transaction takes effect. */
double transaction_elapsed(const Transaction *transaction, const Change *which);

/* These three last until the command ends. A source's `memory`, the groups and the acoustics may be
 * written to, and then become changes. */
ShowSource *transaction_source(Transaction *transaction, int id);
Groups *transaction_groups(Transaction *transaction);
Acoustics *transaction_acoustics(Transaction *transaction);

/* The changes so far. */
const Change *transaction_changes(const Transaction *transaction, size_t *count);

/* Whether any of them concerns the sound. */
bool transaction_is_heard(const Transaction *transaction);

/* --- Writing. What returns false has set the error. ---------------------------------------- */

/* The value has been checked. The transaction holds the data. */
bool transaction_add(Transaction *transaction, const Change *change, Error *error);

/* The same, and drops the caller's hold on the data, which is NULL if memory has run out. */
bool transaction_give(Transaction *transaction, const Change *change, Error *error);

/* For the kinds whose data is text. */
bool transaction_set_text(Transaction *transaction, ChangeKind kind, int index, const char *text,
                          Error *error);

/* Ends a command by keeping what it did, or by taking that back. */
bool transaction_keep(Transaction *transaction, Error *error);
void transaction_undo(Transaction *transaction);

/* --- Ending. `origin` is for the show's observer. ------------------------------------------ */

void transaction_commit(Transaction *transaction, void *origin);

/* Commits it when it is aimed for, on the sample. False, and nothing is done, if no audio is
 * running or none of the changes can be heard. */
bool transaction_schedule(Transaction *transaction, void *origin);
