#include "show/transaction.h"

#include "show/delivery.h"

#include <stdlib.h>
#include <string.h>

/* A change is referred to by its place in the list, from 1. */
typedef uint16_t ChangeNumber;

struct Transaction {
    Show *show;
    bool for_later;
    double time;    /* by show_clock(), when it takes effect; the same for all its sources */
    double due;     /* by the wall clock; 0 unless it is aimed at */
    uint64_t frame; /* this frame of the player */
    Change changes[TRANSACTION_CHANGES];
    ChangeNumber earlier[TRANSACTION_CHANGES]; /* the one before it to the same setting */
    ChangeNumber *latest;                      /* by slot */
    size_t count, kept;

    /* What the present command has read. */
    bool has_source[MAX_SOURCES];
    int source_ids[MAX_SOURCES];
    int source_count;
    bool has_groups, has_acoustics;
    ShowSource sources[MAX_SOURCES];
    Groups groups;
    Acoustics acoustics;
};

Transaction *transaction_new(Show *show)
{
    Transaction *transaction = calloc(1, sizeof *transaction);
    ChangeNumber *latest = calloc(change_slot_count(MAX_SOURCES, MAX_CHANNEL), sizeof *latest);
    if (!transaction || !latest) {
        free(transaction);
        free(latest);
        return NULL;
    }
    transaction->show = show;
    transaction->latest = latest;
    transaction->time = show_clock(show);
    return transaction;
}

void transaction_free(Transaction *transaction)
{
    if (transaction) {
        transaction->kept = 0;
        transaction_undo(transaction);
        free(transaction->latest);
        free(transaction);
    }
}

static int slot_of(const Transaction *transaction, const Change *change)
{
    return settings_slot(&transaction->show->settings, change);
}

static void forget_reading(Transaction *transaction)
{
    while (transaction->source_count > 0) {
        transaction->has_source[transaction->source_ids[--transaction->source_count] - 1] = false;
    }
    transaction->has_groups = false;
    transaction->has_acoustics = false;
}

void transaction_undo(Transaction *transaction)
{
    while (transaction->count > transaction->kept) {
        const Change *change = &transaction->changes[--transaction->count];
        transaction->latest[slot_of(transaction, change)] =
            transaction->earlier[transaction->count];
        shared_drop(change->data);
    }
    forget_reading(transaction);
}

void transaction_begin(Transaction *transaction, bool for_later)
{
    transaction->kept = 0;
    transaction->for_later = for_later;
    transaction->time = show_clock(transaction->show);
    transaction->due = 0;
    transaction_undo(transaction);
}

void transaction_aim(Transaction *transaction, double unix_seconds)
{
    const Show *show = transaction->show;
    if (show->clock == CLOCK_BY_PLAYER && show->host.frame_at &&
        show->host.frame_at(show->host.context, unix_seconds, &transaction->frame)) {
        transaction->due = unix_seconds;
        transaction->time = show_time_of(show, transaction->frame);
    }
}

const Show *transaction_show(const Transaction *transaction)
{
    return transaction->show;
}

double transaction_time(const Transaction *transaction)
{
    return transaction->time;
}

Setting transaction_setting(const Transaction *transaction, const Change *which)
{
    const int slot = slot_of(transaction, which);
    const ChangeNumber latest = transaction->latest[slot];
    const Delivery *delivery = &transaction->show->deliveries[slot];
    if (latest) {
        return (Setting){transaction->changes[latest - 1], transaction->time, true};
    }
    if (transaction->for_later && delivery->scheduled) {
        return (Setting){*delivery->scheduled, delivery->scheduled_time, true};
    }
    return show_setting(transaction->show, which);
}

double transaction_elapsed(const Transaction *transaction, const Change *which)
{
    const Setting setting = transaction_setting(transaction, which);
    return setting_elapsed(&setting, transaction->time);
}

const void *transaction_data(const Transaction *transaction, ChangeKind kind, int index)
{
    return transaction_setting(transaction, &(Change){kind, .index = index}).change.data;
}

static Setting get_setting(const void *transaction, const Change *which)
{
    return transaction_setting(transaction, which);
}

ShowSource *transaction_source(Transaction *transaction, int id)
{
    if (!transaction->has_source[id - 1]) {
        transaction->sources[id - 1] =
            show_gather_source(transaction->show, id, transaction->time, get_setting, transaction);
        transaction->has_source[id - 1] = true;
        transaction->source_ids[transaction->source_count++] = id;
    }
    return &transaction->sources[id - 1];
}

Groups *transaction_groups(Transaction *transaction)
{
    if (!transaction->has_groups) {
        const Groups *groups = transaction_data(transaction, CHANGE_GROUPS, 0);
        memcpy(&transaction->groups, groups, sizeof *groups);
        transaction->has_groups = true;
    }
    return &transaction->groups;
}

Acoustics *transaction_acoustics(Transaction *transaction)
{
    if (!transaction->has_acoustics) {
        const Acoustics *acoustics = transaction_data(transaction, CHANGE_ACOUSTICS, 0);
        memcpy(&transaction->acoustics, acoustics, sizeof *acoustics);
        transaction->has_acoustics = true;
    }
    return &transaction->acoustics;
}

const Change *transaction_changes(const Transaction *transaction, size_t *count)
{
    *count = transaction->count;
    return transaction->changes;
}

bool transaction_add(Transaction *transaction, const Change *change, Error *error)
{
    if (transaction->count == TRANSACTION_CHANGES) {
        return error_set(error, "more than %d changes at once", TRANSACTION_CHANGES);
    }
    ChangeNumber *latest = &transaction->latest[slot_of(transaction, change)];
    transaction->earlier[transaction->count] = *latest;
    transaction->changes[transaction->count++] = *change;
    *latest = (ChangeNumber)transaction->count;
    shared_hold(change->data);

    const int id = change->index;
    if (change_kinds[change->kind].scope == FOR_EACH_SOURCE && transaction->has_source[id - 1]) {
        ShowSource *source = &transaction->sources[id - 1];
        const SourceMemory memory = source->memory;
        if (change->kind == CHANGE_SOURCE && change_param(change)->type != PARAM_VECTOR) {
            source_set(&source->source, change->key, change->value);
            source->present = true;
        } else {
            *source = show_gather_source(transaction->show, id, transaction->time, get_setting,
                                         transaction);
            source->memory = memory;
        }
    }
    return true;
}

bool transaction_give(Transaction *transaction, const Change *change, Error *error)
{
    const bool added = change->data ? transaction_add(transaction, change, error)
                                    : error_set(error, "out of memory");
    shared_drop(change->data);
    return added;
}

bool transaction_set_text(Transaction *transaction, ChangeKind kind, int index, const char *text,
                          Error *error)
{
    const Change change = {kind, index, .data = shared_copy(text, strlen(text) + 1)};
    return transaction_give(transaction, &change, error);
}

/* Adds a change if a copy that was read has been written to. */
static bool keep_copy(Transaction *transaction, Change change, const void *copy, size_t size,
                      Error *error)
{
    static const SourceMemory no_memory;
    const void *original = transaction_data(transaction, change.kind, change.index);
    if (memcmp(original ? original : &no_memory, copy, size) == 0) {
        return true;
    }
    change.data = shared_copy(copy, size);
    return transaction_give(transaction, &change, error);
}

bool transaction_keep(Transaction *transaction, Error *error)
{
    bool ok = true;
    for (int i = 0; ok && i < transaction->source_count; i++) {
        const int id = transaction->source_ids[i];
        ok = keep_copy(transaction, (Change){CHANGE_MEMORY, .index = id},
                       &transaction->sources[id - 1].memory, sizeof(SourceMemory), error);
    }
    if (ok && transaction->has_groups) {
        ok = keep_copy(transaction, (Change){.kind = CHANGE_GROUPS}, &transaction->groups,
                       sizeof(Groups), error);
    }
    if (ok && transaction->has_acoustics) {
        ok = keep_copy(transaction, (Change){.kind = CHANGE_ACOUSTICS}, &transaction->acoustics,
                       sizeof(Acoustics), error);
    }
    if (ok) {
        transaction->kept = transaction->count;
        forget_reading(transaction);
    }
    return ok;
}

void transaction_commit(Transaction *transaction, void *origin)
{
    delivery_commit(transaction->show, transaction->changes, transaction->count, origin);
    transaction_begin(transaction, false);
}

bool transaction_is_heard(const Transaction *transaction)
{
    bool heard = false;
    for (size_t i = 0; i < transaction->count; i++) {
        heard = heard || change_kinds[transaction->changes[i].kind].reach != NEEDED_BY_SHOW;
    }
    return heard;
}

bool transaction_schedule(Transaction *transaction, void *origin)
{
    return transaction->due > 0 && transaction_is_heard(transaction) &&
           delivery_schedule(transaction->show, transaction->changes, transaction->count,
                             transaction->due, transaction->frame, origin);
}
