/* Carries changes to the engine's audio thread, without locks: those that were committed, and those
 * that wait for their frame. engine.h describes the sending side. */
#pragma once

#include "model/change.h"

#include <stdint.h>

typedef struct Mailbox Mailbox;

typedef struct {
    Change change;
    int64_t frame; /* negative for at once */
} MailedChange;

Mailbox *mailbox_new(int sources, int channels, size_t schedule_size);
void mailbox_free(Mailbox *mailbox);

void mailbox_stage(Mailbox *mailbox, const Change *change);
bool mailbox_commit(Mailbox *mailbox);
bool mailbox_has_room(const Mailbox *mailbox, size_t count);
bool mailbox_schedule(Mailbox *mailbox, const Change *change, int64_t frame);

/* AUDIO. Takes in what has been committed. Then mailbox_next() gives, in order, the changes that
 * are for now or are due before `before`, and false when there are no more. */
void mailbox_open(Mailbox *mailbox);
bool mailbox_next(Mailbox *mailbox, int64_t before, MailedChange *mailed);
