/* Carries changes from the control thread to the audio thread, without locks. */
#pragma once

#include "model/change.h"
#include "model/scene.h"

#include <stdint.h>

typedef struct Mailbox Mailbox;

typedef struct {
    enum { MESSAGE_CHANGE, MESSAGE_PATH, MESSAGE_ACOUSTICS } kind;
    int64_t frame; /* negative for at once */
    union {
        Change change;
        const Acoustics *acoustics; /* lent */
        struct {
            int id;
            const Path *path; /* lent; may be NULL */
            double seconds;
            bool transport;
        } route;
    };
} EngineMessage;

Mailbox *mailbox_new(int sources, int channels, size_t schedule_size);
void mailbox_free(Mailbox *mailbox);

/* --- Control thread: as engine_send() and its kin --- */
void mailbox_stage(Mailbox *mailbox, const Change *change);
void mailbox_stage_acoustics(Mailbox *mailbox, const Acoustics *acoustics);
bool mailbox_stage_path(Mailbox *mailbox, int id, const Path *path, double seconds, bool transport);
bool mailbox_commit(Mailbox *mailbox);
bool mailbox_schedule(Mailbox *mailbox, const Change *changes, size_t count, int64_t frame);

/* --- Audio thread --- */

/* Takes in what has been committed. Then mailbox_next() gives, in order, the messages that are
 * for now or are due before `before`, and false when there are no more. */
void mailbox_open(Mailbox *mailbox);
bool mailbox_next(Mailbox *mailbox, int64_t before, EngineMessage *message);

/* Gives back what a message lent, for the control thread to free. NULL is ignored. */
void mailbox_return(Mailbox *mailbox, const void *lent);
