#include "osc/timed.h"

#include "model/axes.h"
#include "osc/control_state.h"

#include <stdlib.h>
#include <string.h>

/* Longer than the longest JACK period. */
#define LEAD_SECONDS 0.3

typedef struct {
    Change change;
    bool settled; /* claimed, or overtaken by another change to the same thing */
} Announced;

struct Waiting {
    Sender sender;
    size_t bytes; /* of this block */
    bool rehearsed;
    Announced *changes;
    size_t change_count;
    size_t count;
    Slice slices[]; /* their bytes follow */
};

static double due(const Waiting *entry)
{
    return entry->slices[0].due;
}

static Piece piece_of(const Waiting *entry)
{
    return (Piece){&entry->sender, entry->slices, entry->count};
}

static void forget_announcement(Timed *timed, Waiting *entry)
{
    timed->announced -= entry->changes != NULL;
    free(entry->changes);
    entry->changes = NULL;
    entry->change_count = 0;
    entry->rehearsed = false;
}

static void remove_entry(Timed *timed, size_t index)
{
    Waiting *entry = timed->queue[index];
    forget_announcement(timed, entry);
    timed->bytes -= entry->bytes;
    free(entry);
    timed->count--;
    memmove(timed->queue + index, timed->queue + index + 1,
            (timed->count - index) * sizeof(Waiting *));
}

void timed_clear(Timed *timed)
{
    while (timed->count > 0) {
        remove_entry(timed, timed->count - 1);
    }
}

static Waiting *copy_piece(const Piece *piece, size_t bytes)
{
    Waiting *entry = malloc(bytes);
    if (!entry) {
        return NULL;
    }
    *entry = (Waiting){.sender = *piece->sender, .bytes = bytes, .count = piece->count};
    uint8_t *space = (uint8_t *)(entry->slices + piece->count);
    for (size_t i = 0; i < piece->count; i++) {
        const Slice *slice = &piece->slices[i];
        entry->slices[i] =
            (Slice){memcpy(space, slice->bytes, slice->size), slice->size, slice->due};
        space += slice->size;
    }
    return entry;
}

/* Bundles for next week must not shut out the cue for the next second. */
static bool make_room(Control *control, size_t bytes, double when, Error *error)
{
    Timed *timed = &control->timed;
    while (timed->count == MAX_WAITING || timed->bytes + bytes > MAX_WAITING_BYTES) {
        const Waiting *last = timed->queue[timed->count - 1];
        error_set(error, "too many bundles wait for their time; send them later");
        if (due(last) <= when || last->changes) {
            return false;
        }
        dispatch_refuse(control, &last->sender, &(Message){"", NULL, 0}, error->text);
        remove_entry(timed, timed->count - 1);
    }
    return true;
}

bool timed_add(Control *control, const Piece *piece, Error *error)
{
    Timed *timed = &control->timed;
    const double when = piece->slices[0].due;
    if (when - clock_wall() > MAX_WAIT_SECONDS) {
        return error_set(error, "the time tag is more than a day ahead; check both clocks");
    }
    size_t bytes = sizeof(Waiting);
    for (size_t i = 0; i < piece->count; i++) {
        bytes += sizeof(Slice) + piece->slices[i].size;
    }
    if (!make_room(control, bytes, when, error)) {
        return false;
    }
    Waiting *entry = copy_piece(piece, bytes);
    if (!entry) {
        return error_set(error, "out of memory");
    }
    size_t index = timed->count++;
    for (; index > 0 && due(timed->queue[index - 1]) > when; index--) {
        timed->queue[index] = timed->queue[index - 1];
    }
    timed->queue[index] = entry;
    timed->bytes += bytes;
    return true;
}

/* Whatever fails here, the bundle is still performed when it is due. */
static void announce(Control *control, Waiting *entry)
{
    Timed *timed = &control->timed;
    Show *show = control->show;
    Draft *ahead = &timed->ahead;
    uint64_t frame = 0;
    entry->rehearsed = true;
    if (!show->engine || !show->host.frame_at ||
        !show->host.frame_at(show->host.context, due(entry), &frame)) {
        return;
    }
    if (timed->announced == 0) {
        draft_reset(ahead, show);
    }
    ahead->count = 0;
    const Piece piece = piece_of(entry);
    if (!dispatch_foresee(control, &piece, ahead) || ahead->count == 0) {
        return;
    }
    Announced *changes = calloc(ahead->count, sizeof *changes);
    if (!changes || !engine_schedule(show->engine, ahead->changes, ahead->count, frame)) {
        free(changes);
        return;
    }
    for (size_t i = 0; i < ahead->count; i++) {
        changes[i].change = ahead->changes[i];
    }
    entry->changes = changes;
    entry->change_count = ahead->count;
    timed->announced++;
    show->staged = true;
}

static void perform_first(Control *control)
{
    Timed *timed = &control->timed;
    Waiting *entry = timed->queue[0];
    const Piece piece = piece_of(entry);
    timed->performing = entry;
    dispatch_piece(control, &piece);
    timed->performing = NULL;
    /* If it was refused after all, the engine has still made its changes. */
    for (size_t i = 0; i < entry->change_count; i++) {
        if (!entry->changes[i].settled) {
            show_apply(control->show, &entry->changes[i].change, true);
        }
    }
    remove_entry(timed, 0);
}

void timed_run(Control *control, double deadline)
{
    Timed *timed = &control->timed;
    if (timed->attachments != control->show->attachments) {
        timed->attachments = control->show->attachments;
        for (size_t i = 0; i < timed->count; i++) {
            forget_announcement(timed, timed->queue[i]);
        }
    }
    const double now = clock_wall();
    bool in_time = true;
    while (in_time && timed->count > 0 && due(timed->queue[0]) <= now) {
        perform_first(control);
        in_time = clock_steady() < deadline && timed->attachments == control->show->attachments;
    }
    for (size_t i = 0; in_time && i < timed->count; i++) {
        Waiting *entry = timed->queue[i];
        if (due(entry) > now + LEAD_SECONDS) {
            break;
        }
        if (!entry->rehearsed) {
            announce(control, entry);
            in_time = clock_steady() < deadline;
        }
    }
}

double timed_next(const Timed *timed)
{
    double next = timed->count > 0 ? due(timed->queue[0]) : INFINITY;
    for (size_t i = 0; i < timed->count; i++) {
        if (!timed->queue[i]->rehearsed) {
            next = fmin(next, due(timed->queue[i]) - LEAD_SECONDS);
            break;
        }
    }
    return next - clock_wall();
}

void timed_follow(Timed *timed, const Draft *applied)
{
    if (timed->announced == 0 || timed->performing) {
        return;
    }
    for (int i = 0; i < MAX_SOURCES; i++) {
        if (applied->has_source[i]) {
            draft_source(&timed->ahead, i + 1)->memory = applied->sources[i].memory;
        }
    }
    if (applied->has_groups) {
        *draft_groups(&timed->ahead) = applied->groups;
    }
    if (applied->has_acoustics) {
        *draft_acoustics(&timed->ahead) = applied->acoustics;
    }
}

static bool same_target(const Change *a, const Change *b)
{
    return a->kind == b->kind && a->index == b->index && a->key == b->key;
}

static bool claim_from(Waiting *entry, const Change *change)
{
    for (size_t i = 0; i < entry->change_count; i++) {
        Announced *own = &entry->changes[i];
        if (!own->settled && same_target(&own->change, change)) {
            own->settled = true;
            return vec_same(own->change.value, change->value) &&
                   own->change.seconds == change->seconds && own->change.easing == change->easing;
        }
    }
    return false;
}

/* Which of the two the engine took last is not known, so the bundle's is sent again when due. */
static void overtake(Waiting *entry, const Change *change)
{
    for (size_t i = 0; i < entry->change_count; i++) {
        Announced *own = &entry->changes[i];
        own->settled = own->settled || same_target(&own->change, change);
    }
}

bool timed_claim(Timed *timed, const Change *change)
{
    if (timed->announced == 0) {
        return false;
    }
    if (timed->performing && timed->attachments == timed->ahead.show->attachments &&
        claim_from(timed->performing, change)) {
        return true;
    }
    /* Bundles that overtook each other would each spoil the next, so only what was not foreseen
     * at all counts against the rest of the queue. */
    if (timed->performing) {
        overtake(timed->performing, change);
    }
    if (timed->performing && timed->performing->changes) {
        return false;
    }
    draft_follow(&timed->ahead, change);
    for (size_t i = 0, seen = 0; seen < timed->announced; i++) {
        overtake(timed->queue[i], change);
        seen += timed->queue[i]->changes != NULL;
    }
    return false;
}
