#include "engine/mailbox.h"

#include "base/shared.h"
#include "base/vectorise.h"

#include <stdatomic.h>

/* One thread writes it, and one reads it. */
typedef struct {
    MailedChange *entries;
    size_t capacity;
    atomic_size_t written, read;
} ChangeRing;

/* The latest changes to one setting: a step, then perhaps a glide away from it. */
typedef struct {
    Change step, glide;
    bool has_step, has_glide;
} StagedChange;

/* A committed change owns its data. The audio thread moves that to `in_use`, and leaves the data
 * that it replaces in the ring's entry, for the control thread to drop. */
struct Mailbox {
    int sources, channels, slot_count;
    StagedChange *staged; /* by slot */
    int *staged_slots;
    size_t staged_count;

    ChangeRing committed, scheduled;
    size_t dropped;      /* entries of `committed` that own no data any more */
    size_t readable;     /* the audio thread's view of `committed.written` */
    const void **in_use; /* by slot */
};

static bool ring_init(ChangeRing *ring, size_t capacity)
{
    ring->entries = lanes_alloc(capacity, sizeof *ring->entries);
    ring->capacity = capacity;
    return ring->entries;
}

static MailedChange *ring_entry(const ChangeRing *ring, size_t position)
{
    return &ring->entries[position % ring->capacity];
}

Mailbox *mailbox_new(int sources, int channels, size_t schedule_size)
{
    Mailbox *mailbox = calloc(1, sizeof *mailbox);
    if (!mailbox) {
        return NULL;
    }
    const size_t slots = change_slot_count(sources, channels);
    mailbox->sources = sources;
    mailbox->channels = channels;
    mailbox->staged = calloc(slots, sizeof *mailbox->staged);
    mailbox->staged_slots = calloc(slots, sizeof *mailbox->staged_slots);
    mailbox->in_use = lanes_alloc(slots, sizeof *mailbox->in_use);
    if (!mailbox->staged || !mailbox->staged_slots || !mailbox->in_use ||
        !ring_init(&mailbox->committed, 2 * slots) ||
        !ring_init(&mailbox->scheduled, 2 * slots + schedule_size)) {
        mailbox_free(mailbox);
        return NULL;
    }
    mailbox->slot_count = (int)slots;
    return mailbox;
}

static void drop_data(Mailbox *mailbox, size_t end)
{
    for (; mailbox->dropped != end; mailbox->dropped++) {
        shared_drop(ring_entry(&mailbox->committed, mailbox->dropped)->change.data);
    }
}

void mailbox_free(Mailbox *mailbox)
{
    if (!mailbox) {
        return;
    }
    drop_data(mailbox, mailbox->committed.written);
    for (int slot = 0; slot < mailbox->slot_count; slot++) {
        shared_drop(mailbox->staged[slot].step.data);
        shared_drop(mailbox->in_use[slot]);
    }
    free(mailbox->staged);
    free(mailbox->staged_slots);
    free(mailbox->in_use);
    free(mailbox->committed.entries);
    free(mailbox->scheduled.entries);
    free(mailbox);
}

/* Negative if the engine has no use for the change. */
static int slot_of(const Mailbox *mailbox, const Change *change)
{
    const bool needed = change_kinds[change->kind].reach == NEEDED_BY_ENGINE;
    return needed ? change_slot(change, mailbox->sources, mailbox->channels) : -1;
}

void mailbox_stage(Mailbox *mailbox, const Change *change)
{
    const int slot = slot_of(mailbox, change);
    if (slot < 0) {
        return;
    }
    StagedChange *staged = &mailbox->staged[slot];
    if (!staged->has_step && !staged->has_glide) {
        mailbox->staged_slots[mailbox->staged_count++] = slot;
    }
    if (change->seconds > 0) {
        staged->glide = *change;
        staged->has_glide = true;
    } else {
        shared_hold(change->data);
        shared_drop(staged->step.data);
        *staged = (StagedChange){.step = *change, .has_step = true};
    }
}

bool mailbox_commit(Mailbox *mailbox)
{
    ChangeRing *ring = &mailbox->committed;
    drop_data(mailbox, ring->read);
    size_t written = ring->written;
    if (written - mailbox->dropped + 2 * mailbox->staged_count > ring->capacity) {
        return false;
    }
    for (size_t i = 0; i < mailbox->staged_count; i++) {
        StagedChange *staged = &mailbox->staged[mailbox->staged_slots[i]];
        if (staged->has_step) {
            *ring_entry(ring, written++) = (MailedChange){staged->step, -1};
        }
        if (staged->has_glide) {
            *ring_entry(ring, written++) = (MailedChange){staged->glide, -1};
        }
        *staged = (StagedChange){0};
    }
    mailbox->staged_count = 0;
    ring->written = written;
    return true;
}

bool mailbox_has_room(const Mailbox *mailbox, size_t count)
{
    const size_t waiting = mailbox->scheduled.written - mailbox->scheduled.read;
    return waiting == 0 || waiting + count <= mailbox->scheduled.capacity;
}

bool mailbox_schedule(Mailbox *mailbox, const Change *change, int64_t frame)
{
    ChangeRing *ring = &mailbox->scheduled;
    if (!mailbox_has_room(mailbox, 1)) {
        return false;
    }
    if (slot_of(mailbox, change) >= 0) {
        const size_t written = ring->written;
        *ring_entry(ring, written) = (MailedChange){*change, frame};
        atomic_store_explicit(&ring->written, written + 1, memory_order_release);
    }
    return true;
}

void mailbox_open(Mailbox *mailbox)
{
    mailbox->readable = mailbox->committed.written;
}

bool mailbox_next(Mailbox *mailbox, int64_t before, MailedChange *mailed)
{
    const bool committed = mailbox->committed.read != mailbox->readable;
    ChangeRing *ring = committed ? &mailbox->committed : &mailbox->scheduled;
    const size_t read = ring->read;
    MailedChange *entry = ring_entry(ring, read);
    if (!committed && (read == ring->written || entry->frame >= before)) {
        return false;
    }
    *mailed = *entry;
    if (committed && entry->change.data) {
        const void **in_use = &mailbox->in_use[slot_of(mailbox, &entry->change)];
        entry->change.data = *in_use;
        *in_use = mailed->change.data;
    }
    atomic_store_explicit(&ring->read, read + 1, memory_order_release);
    return true;
}
