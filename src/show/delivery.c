#include "show/delivery.h"

#include "base/clock.h"
#include "show/filter_files.h"
#include "show/sounds.h"

#include <stdlib.h>
#include <syslog.h>

/* How long changes wait for the slowest of their files. */
#define HOLD_SECONDS 0.5

/* While the audio thread is behind, further changes wait in the table, where they collapse. */
enum { MAX_IN_FLIGHT = 4 };

Delivery *delivery_of(Show *show, const Change *change)
{
    return &show->deliveries[settings_slot(&show->settings, change)];
}

/* --- Batches ------------------------------------------------------------------------------- */

static ChangeBatch *batch_new(BatchKind kind, size_t room)
{
    ChangeBatch *batch = malloc(sizeof *batch + room * sizeof(Change));
    if (batch) {
        *batch = (ChangeBatch){.kind = kind};
    }
    return batch;
}

static void batch_add(ChangeBatch *batch, Change change)
{
    batch->changes[batch->count++] = change;
    shared_hold(change.data);
}

static void batch_send(Show *show, ChangeBatch *batch)
{
    batch->number = ++show->batches;
    show->in_flight += batch->kind != BATCH_TIMED;
    TAILQ_INSERT_TAIL(&show->sent, batch, sent);
    player_send(show->player, batch);
}

static void batch_free(Show *show, ChangeBatch *batch)
{
    TAILQ_REMOVE(&show->sent, batch, sent);
    for (size_t i = 0; i < batch->count; i++) {
        shared_drop(batch->changes[i].data);
    }
    for (int i = 0; i < MAX_SOURCES; i++) {
        stream_close(batch->streams[i]);
    }
    free(batch);
}

void delivery_free_finished(Show *show)
{
    const uint64_t now = show->player ? player_frames(show->player) : UINT64_MAX;
    for (SourceStreams *each = show->streams; each < show->streams + MAX_SOURCES; each++) {
        if (each->outgoing && now > each->outgoing_until + 2 * (uint64_t)FEED_FRAMES) {
            stream_close(each->outgoing);
            each->outgoing = NULL;
        }
    }
    for (ChangeBatch *batch = TAILQ_FIRST(&show->sent), *next = NULL; batch; batch = next) {
        next = TAILQ_NEXT(batch, sent);
        const bool unused = batch->state != BATCH_PLAYED || now > batch->frame + 2 * FEED_FRAMES;
        if (batch->returned && unused && batch != show->engine_batch &&
            (batch->kind != BATCH_TIMED || batch->applied)) {
            batch_free(show, batch);
        }
    }
}

/* --- Committing ---------------------------------------------------------------------------- */

void delivery_hold(Show *show)
{
    if (show->hold_deadline == 0) {
        show->hold_deadline = clock_steady() + HOLD_SECONDS;
    }
}

void delivery_replan_streams(Show *show, const Change *change)
{
    if (change->kind == CHANGE_SCENE) {
        for (int id = 1; id <= show->source_count; id++) {
            sounds_replan(show, id);
        }
    } else if (change->kind == CHANGE_SOURCE && change->key == KEY_LOOP) {
        sounds_replan(show, change->index);
    }
}

void delivery_commit(Show *show, const Change *changes, size_t count, void *origin)
{
    const double now = show_clock(show);
    bool renewed[MAX_SOURCES] = {false};
    DeliveryState state = DELIVERY_DUE;
    for (size_t i = 0; show->player && i < count; i++) {
        if (changes[i].kind == CHANGE_SOUND) {
            renewed[changes[i].index - 1] = true;
            show->streams[changes[i].index - 1].latest = NULL;
            state = DELIVERY_HELD;
            delivery_hold(show);
        }
    }
    for (size_t i = 0; i < count; i++) {
        show_set(show, &changes[i], now, state, origin);
        delivery_replan_streams(show, &changes[i]);
    }
    for (int id = 1; state == DELIVERY_HELD && id <= MAX_SOURCES; id++) {
        if (renewed[id - 1]) {
            sounds_renew(show, id, now);
        }
    }
}

/* Opens the streams of a timed batch, for the scene and the `loop` that will then hold. */
static void open_streams(Show *show, ChangeBatch *batch, double ahead)
{
    const Timeline *timeline = show_timeline(show);
    size_t played = show->events_played;
    double seconds = show_seconds(show) + ahead;
    for (const Change *change = batch->changes; change < batch->changes + batch->count; change++) {
        if (change->kind == CHANGE_SCENE) {
            timeline = change->data;
            played = (size_t)change->value.x;
            seconds = change->elapsed;
        }
    }
    for (const Change *change = batch->changes; change < batch->changes + batch->count; change++) {
        if (change->kind == CHANGE_SOUND) {
            const Change key = {CHANGE_SOURCE, change->index, .key = KEY_LOOP};
            const Change *next = delivery_of(show, &key)->scheduled;
            const bool loop = (next ? *next : show_setting(show, &key).change).value.x != 0;
            Stream **stream = &batch->streams[change->index - 1];
            stream_close(*stream);
            *stream = sounds_open(show, change, loop, timeline, played, seconds);
        }
    }
}

bool delivery_schedule(Show *show, const Change *changes, size_t count, double due, uint64_t frame,
                       void *origin)
{
    ChangeBatch *batch = batch_new(BATCH_TIMED, count);
    if (!batch) {
        return false;
    }
    batch->frame = frame;
    batch->due = due;
    batch->origin = origin;
    for (size_t i = 0; i < count; i++) {
        batch_add(batch, changes[i]);
        Delivery *delivery = delivery_of(show, &changes[i]);
        delivery->scheduled = &batch->changes[i];
        delivery->scheduled_time = show_time_of(show, frame);
    }
    open_streams(show, batch, show_time_of(show, frame) - show_clock(show));
    ChangeBatch *before = TAILQ_LAST(&show->timed, BatchList);
    while (before && before->due > due) {
        before = TAILQ_PREV(before, BatchList, timed);
    }
    if (before) {
        TAILQ_INSERT_AFTER(&show->timed, before, batch, timed);
    } else {
        TAILQ_INSERT_HEAD(&show->timed, batch, timed);
    }
    batch_send(show, batch);
    return true;
}

/* --- Sending ------------------------------------------------------------------------------- */

static void add_setting(Show *show, ChangeBatch *batch, Change change)
{
    if (change.kind == CHANGE_SOUND) {
        batch->streams[change.index - 1] = show->streams[change.index - 1].unsent;
        show->streams[change.index - 1].unsent = NULL;
    } else if (change.kind == CHANGE_SCENE) {
        change.value.x = (double)show->events_played;
    } else if (change.kind == CHANGE_FILTERS && change.data &&
               !engine_admit_filters(show->engine, change.index, change.data)) {
        show_log(show, LOG_ERR, "source %d: out of memory for its filters", change.index);
    }
    batch_add(batch, change);
}

static void send_changes(Show *show, bool release)
{
    ChangeBatch *batch = batch_new(BATCH_NOW, 2 * (size_t)show->unsent_count);
    if (!batch) {
        return;
    }
    int kept = 0;
    for (int i = 0; i < show->unsent_count; i++) {
        const int slot = show->unsent[i];
        const Change *change = &show->settings.slots[slot].change;
        Delivery *delivery = &show->deliveries[slot];
        if (delivery->state == DELIVERY_HELD && !release) {
            show->unsent[kept++] = slot;
            continue;
        }
        if (delivery->has_step) {
            batch_add(batch, (Change){change->kind, change->index, change->key, delivery->step,
                                      .sharp = delivery->sharp_step});
        }
        add_setting(show, batch, *change);
        delivery->state = DELIVERY_DONE;
        delivery->has_step = false;
        delivery->number = show->batches + 1;
    }
    show->unsent_count = kept;
    show->hold_deadline = release ? 0 : show->hold_deadline;
    if (batch->count > 0) {
        batch_send(show, batch);
    } else {
        free(batch);
    }
}

void delivery_forget_unsent(Show *show)
{
    for (int i = 0; i < show->unsent_count; i++) {
        show->deliveries[show->unsent[i]].state = DELIVERY_DONE;
        show->deliveries[show->unsent[i]].has_step = false;
    }
    show->unsent_count = 0;
    show->hold_deadline = 0;
}

static void send_everything(Show *show, BatchKind kind)
{
    const Settings *settings = &show->settings;
    ChangeBatch *batch = batch_new(kind, (size_t)settings->used_count + MAX_SOURCES);
    if (!batch) {
        return;
    }
    batch->engine = show->engine;
    batch->frame = player_frames(show->player);
    batch->events_played = show->heard.events_played;
    batch->timed_played = show->heard.timed_played;
    const double time = kind == BATCH_START ? show->anchor : show_time_of(show, batch->frame);
    for (int i = 0; i < settings->used_count; i++) {
        const Setting *setting = &settings->slots[settings->used[i]];
        const ChangeKind change_kind = setting->change.kind;
        if (change_kinds[change_kind].reach == NEEDED_BY_ENGINE ||
            (kind == BATCH_START && change_kind == CHANGE_SCENE)) {
            add_setting(show, batch, setting_resume(setting, time));
        }
    }
    for (int id = 1; kind == BATCH_START && id <= MAX_SOURCES; id++) {
        add_setting(show, batch,
                    (Change){CHANGE_SOUND, id, .data = show_data(show, CHANGE_SOUND, id)});
    }
    if (kind == BATCH_START) {
        delivery_forget_unsent(show);
    }
    show->attach = ATTACH_SENT;
    batch_send(show, batch);
}

void delivery_send(Show *show)
{
    const double now = clock_steady();
    const bool held = show->hold_deadline != 0;
    const bool release = held && (now >= show->hold_deadline ||
                                  (sounds_are_ready(show) && filter_files_are_ready(show)));
    delivery_free_finished(show);
    if (show->attach == ATTACH_START) {
        if (release && show->in_flight == 0) {
            send_everything(show, BATCH_START);
        }
        return;
    }
    /* A joining engine gets the table at a moment when the player agrees with it. */
    if (show->attach == ATTACH_JOIN && (!held || now >= show->attach_deadline)) {
        if (show->in_flight > 0) {
            return;
        }
        send_everything(show, BATCH_ENGINE);
    }
    if (show->unsent_count > 0 && show->in_flight < MAX_IN_FLIGHT) {
        send_changes(show, release);
    }
}

void show_start_offline(Show *show)
{
    filter_files_run(show, true);
    send_everything(show, BATCH_START);
}
