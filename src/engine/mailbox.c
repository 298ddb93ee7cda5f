#include "engine/mailbox.h"

#include "engine/schedule.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { MASTER_SLOTS = 2, SPEAKER_SLOTS = 3, SOURCE_SLOTS = KEY_COUNT + 1 /* and the path */ };

/* The latest word on one thing: a step, then perhaps a glide away from it. */
typedef struct {
    EngineMessage step, glide;
    bool has_step, has_glide, listed;
} StagedChange;

typedef struct Loan {
    struct Loan *next;
    max_align_t data[];
} Loan;

struct Mailbox {
    int sources, channels;
    StagedChange *slots; /* acoustics, master, sources, channels */
    int *listed;         /* the slots in use */
    size_t slot_count, listed_count;

    EngineMessage *ring;
    size_t capacity;
    atomic_size_t written, read;
    size_t readable; /* the audio thread's view of `written` */

    Schedule schedule;
    atomic_size_t scheduled;
    _Atomic(Loan *) returned;
};

static void *lend(const void *data, size_t size)
{
    Loan *loan = malloc(sizeof *loan + size);
    if (!loan) {
        return NULL;
    }
    memcpy(loan->data, data, size);
    return loan->data;
}

static const void *lent_by(const EngineMessage *message)
{
    switch (message->kind) {
    case MESSAGE_PATH:
        return message->route.path;
    case MESSAGE_ACOUSTICS:
        return message->acoustics;
    default:
        return NULL;
    }
}

void mailbox_return(Mailbox *mailbox, const void *lent)
{
    if (lent) {
        Loan *loan = (Loan *)((const char *)lent - offsetof(Loan, data));
        loan->next = atomic_load(&mailbox->returned);
        while (!atomic_compare_exchange_weak(&mailbox->returned, &loan->next, loan)) {
        }
    }
}

static void free_returned(Mailbox *mailbox)
{
    for (Loan *loan = atomic_exchange(&mailbox->returned, NULL); loan;) {
        Loan *next = loan->next;
        free(loan);
        loan = next;
    }
}

static void release(Mailbox *mailbox)
{
    schedule_release(&mailbox->schedule);
    free(mailbox->slots);
    free(mailbox->listed);
    free(mailbox->ring);
    free(mailbox);
}

Mailbox *mailbox_new(int sources, int channels, size_t schedule_size)
{
    Mailbox *mailbox = calloc(1, sizeof *mailbox);
    if (!mailbox) {
        return NULL;
    }
    mailbox->sources = sources;
    mailbox->channels = channels;
    mailbox->slot_count = 1 + MASTER_SLOTS + sources * SOURCE_SLOTS + channels * SPEAKER_SLOTS;
    /* Everything that can be staged fits beside a full schedule. */
    mailbox->capacity = 2 * mailbox->slot_count + schedule_size;
    mailbox->slots = calloc(mailbox->slot_count, sizeof(StagedChange));
    mailbox->listed = calloc(mailbox->slot_count, sizeof(int));
    mailbox->ring = calloc(mailbox->capacity, sizeof(EngineMessage));
    if (!schedule_init(&mailbox->schedule, schedule_size) || !mailbox->slots || !mailbox->listed ||
        !mailbox->ring) {
        release(mailbox);
        return NULL;
    }
    return mailbox;
}

static void clear(Mailbox *mailbox, StagedChange *slot)
{
    if (slot->has_step) {
        mailbox_return(mailbox, lent_by(&slot->step));
    }
    slot->has_step = slot->has_glide = false;
}

void mailbox_free(Mailbox *mailbox)
{
    if (!mailbox) {
        return;
    }
    for (size_t i = 0; i < mailbox->listed_count; i++) {
        clear(mailbox, &mailbox->slots[mailbox->listed[i]]);
    }
    for (size_t i = mailbox->read; i != mailbox->written; i++) {
        mailbox_return(mailbox, lent_by(&mailbox->ring[i % mailbox->capacity]));
    }
    free_returned(mailbox);
    release(mailbox);
}

static int source_slot(int id, int key)
{
    return 1 + MASTER_SLOTS + (id - 1) * SOURCE_SLOTS + key;
}

/* Negative if the change is for something that this engine does not have. */
static int slot_of(const Mailbox *mailbox, const Change *change)
{
    switch (change->kind) {
    case CHANGE_SOURCE:
        return change->index >= 1 && change->index <= mailbox->sources && change->key < KEY_COUNT
                   ? source_slot(change->index, change->key)
                   : -1;
    case CHANGE_MASTER_GAIN_DB:
    case CHANGE_MASTER_MUTE:
        return 1 + (change->kind == CHANGE_MASTER_MUTE);
    default:
        return change->index >= 1 && change->index <= mailbox->channels
                   ? source_slot(mailbox->sources + 1, 0) + (change->index - 1) * SPEAKER_SLOTS +
                         (int)(change->kind - CHANGE_SPEAKER_GAIN_DB)
                   : -1;
    }
}

static void stage(Mailbox *mailbox, int index, const EngineMessage *message, bool glide)
{
    StagedChange *slot = &mailbox->slots[index];
    if (!slot->listed) {
        slot->listed = true;
        mailbox->listed[mailbox->listed_count++] = index;
    }
    if (glide) {
        slot->glide = *message;
        slot->has_glide = true;
    } else {
        clear(mailbox, slot);
        slot->step = *message;
        slot->has_step = true;
    }
}

void mailbox_stage(Mailbox *mailbox, const Change *change)
{
    const int index = slot_of(mailbox, change);
    if (index < 0) {
        return;
    }
    if (change->kind == CHANGE_SOURCE && change->key == KEY_POSITION) {
        clear(mailbox, &mailbox->slots[source_slot(change->index, KEY_COUNT)]);
    }
    const EngineMessage message = {.kind = MESSAGE_CHANGE, .frame = -1, .change = *change};
    stage(mailbox, index, &message, change->seconds > 0);
}

/* The analyser loses sight of a loan once only its data is pointed to. */
// NOLINTBEGIN(clang-analyzer-unix.Malloc)
void mailbox_stage_acoustics(Mailbox *mailbox, const Acoustics *acoustics)
{
    const EngineMessage message = {
        .kind = MESSAGE_ACOUSTICS, .frame = -1, .acoustics = lend(acoustics, sizeof *acoustics)};
    if (message.acoustics) {
        stage(mailbox, 0, &message, false);
    }
    free_returned(mailbox);
}

bool mailbox_stage_path(Mailbox *mailbox, int id, const Path *path, double seconds, bool transport)
{
    if (id < 1 || id > mailbox->sources) {
        return true;
    }
    const Path *copy = path ? lend(path, sizeof *path + path->count * sizeof(PathPoint)) : NULL;
    if (path && !copy) {
        return false;
    }
    const EngineMessage message = {
        .kind = MESSAGE_PATH, .frame = -1, .route = {id, copy, seconds, transport}};
    stage(mailbox, source_slot(id, KEY_COUNT), &message, false);
    free_returned(mailbox);
    return true;
}

// NOLINTEND(clang-analyzer-unix.Malloc)

static bool has_room(Mailbox *mailbox, size_t count)
{
    return mailbox->written - atomic_load(&mailbox->read) + count <= mailbox->capacity;
}

bool mailbox_commit(Mailbox *mailbox)
{
    free_returned(mailbox);
    if (!has_room(mailbox, 2 * mailbox->listed_count)) {
        return false;
    }
    /* Paths go last: one that is still staged came after its source's position. */
    size_t written = mailbox->written;
    for (int paths = 0; paths < 2; paths++) {
        for (size_t i = 0; i < mailbox->listed_count; i++) {
            StagedChange *slot = &mailbox->slots[mailbox->listed[i]];
            if (!paths && slot->has_step && slot->step.kind == MESSAGE_PATH) {
                continue;
            }
            if (slot->has_step) {
                mailbox->ring[written++ % mailbox->capacity] = slot->step;
            }
            if (slot->has_glide) {
                mailbox->ring[written++ % mailbox->capacity] = slot->glide;
            }
            slot->has_step = slot->has_glide = slot->listed = false;
        }
    }
    mailbox->listed_count = 0;
    atomic_store(&mailbox->written, written);
    return true;
}

bool mailbox_schedule(Mailbox *mailbox, const Change *changes, size_t count, int64_t frame)
{
    if (atomic_load(&mailbox->scheduled) + count > mailbox->schedule.capacity ||
        !has_room(mailbox, count)) {
        return false;
    }
    size_t written = mailbox->written;
    for (size_t i = 0; i < count; i++) {
        if (slot_of(mailbox, &changes[i]) >= 0) {
            mailbox->ring[written++ % mailbox->capacity] =
                (EngineMessage){.kind = MESSAGE_CHANGE, .frame = frame, .change = changes[i]};
        }
    }
    atomic_fetch_add(&mailbox->scheduled, written - mailbox->written);
    atomic_store(&mailbox->written, written);
    return true;
}

void mailbox_open(Mailbox *mailbox)
{
    mailbox->readable = atomic_load(&mailbox->written);
}

bool mailbox_next(Mailbox *mailbox, int64_t before, EngineMessage *message)
{
    for (size_t read = mailbox->read; read != mailbox->readable; read++) {
        *message = mailbox->ring[read % mailbox->capacity];
        atomic_store_explicit(&mailbox->read, read + 1, memory_order_release);
        if (message->frame < 0) {
            return true;
        }
        schedule_add(&mailbox->schedule, &message->change, message->frame);
    }
    message->kind = MESSAGE_CHANGE;
    if (!schedule_take(&mailbox->schedule, before, &message->change, &message->frame)) {
        return false;
    }
    atomic_fetch_sub(&mailbox->scheduled, 1);
    return true;
}
