#include "show/delivery.h"

#include "base/clock.h"
#include "model/axes.h"
#include "show/filter_files.h"
#include "show/sounds.h"

#include <stdlib.h>
#include <syslog.h>

/* How long changes wait for the slowest of their files. */
#define HOLD_SECONDS 0.5
/* How long a new engine waits for a moment at which nothing is held. */
#define JOIN_SECONDS 2.0

/* While the audio thread is behind, further changes wait in the table, where they collapse. */
enum { MAX_IN_FLIGHT = 4 };

static Delivery *delivery_of(Show *show, const Change *change)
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

/* --- Committing ---------------------------------------------------------------------------- */

static void hold(Show *show)
{
    if (show->hold_deadline == 0) {
        show->hold_deadline = clock_steady() + HOLD_SECONDS;
    }
}

/* Streams that play on must learn of a new `loop`, and of a new scene's events. */
static void replan_streams(Show *show, const Change *change)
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
            hold(show);
        }
    }
    for (size_t i = 0; i < count; i++) {
        show_set(show, &changes[i], now, state, origin);
        replan_streams(show, &changes[i]);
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

/* --- Collecting ---------------------------------------------------------------------------- */

static bool is_on_its_way(const Delivery *delivery)
{
    return delivery->state != DELIVERY_DONE || delivery->number != 0;
}

static void apply_heard_events(Show *show, size_t played)
{
    const Timeline *timeline = show->heard.timeline;
    while (timeline && show->heard.events_played < played) {
        const SceneEvent *event = timeline_event(timeline, show->heard.events_played++);
        const double zero =
            timeline->transport ? show_clock(show) - show_seconds(show) : show->heard.zero;
        const Change change = event->change;
        if (!is_on_its_way(delivery_of(show, &change))) {
            show_apply(show, &change, zero + event->time, NULL);
        }
    }
    if (timeline == show_timeline(show)) {
        show->events_played = show->heard.events_played;
    }
}

/* A timed change of position keeps the axes that it was not given as they are at `time`, which may
 * not be as they were foreseen. */
static Change with_present_axes(const Show *show, Change change, double time)
{
    if (!change.kept_axes) {
        return change;
    }
    const Setting setting = show_setting(show, &change);
    Vec present = setting.change.kind == CHANGE_PATH ? show_planned_position(show, &setting, time)
                                                     : setting.change.value;
    for (int axis = 0; axis < 3; axis++) {
        if (change.kept_axes & 1U << axis) {
            *vec_axis(&change.value, axis) = *vec_axis(&present, axis);
        }
    }
    return change;
}

static void end_timed(Show *show, ChangeBatch *batch)
{
    TAILQ_REMOVE(&show->timed, batch, timed);
    batch->applied = true;
    for (const Change *change = batch->changes; change < batch->changes + batch->count; change++) {
        Delivery *delivery = delivery_of(show, change);
        delivery->scheduled = delivery->scheduled == change ? NULL : delivery->scheduled;
    }
    if (show->observer.performed) {
        show->observer.performed(show->observer.context, batch->origin);
    }
}

static void apply_played_timed(Show *show, ChangeBatch *batch)
{
    for (const Change *played = batch->changes; played < batch->changes + batch->count; played++) {
        const Delivery *delivery = delivery_of(show, played);
        const Change change = with_present_axes(show, *played, show_time_of(show, batch->frame));
        if (delivery->state == DELIVERY_HELD || !vec_same(change.value, played->value)) {
            delivery_commit(show, &change, 1, batch->origin);
        } else if (!is_on_its_way(delivery)) {
            show_apply(show, &change, show_time_of(show, batch->frame), batch->origin);
            if (change.kind == CHANGE_SOUND) {
                sounds_adopt(show, change.index, batch->streams[change.index - 1]);
            }
        }
    }
    for (size_t i = 0; i < batch->count; i++) {
        replan_streams(show, &batch->changes[i]);
    }
    end_timed(show, batch);
}

static void swap_streams(Show *show, ChangeBatch *batch, const Change *change)
{
    SourceStreams *streams = &show->streams[change->index - 1];
    Stream **of_batch = &batch->streams[change->index - 1];
    Stream *replaced = streams->in_use;
    streams->in_use = *of_batch;
    streams->outgoing_until = batch->frame + llround(change->crossfade_seconds * show->rate);
    if (change->crossfade_seconds > 0) {
        *of_batch = streams->outgoing;
        streams->outgoing = replaced;
    } else {
        *of_batch = replaced;
    }
}

/* The player now uses the batch's data and streams. The batch takes over those that they replace,
 * which stay in use a little longer. */
static void swap_data(Show *show, ChangeBatch *batch)
{
    bool swapped[MAX_SOURCES] = {false};
    for (size_t i = batch->count; i-- > 0;) {
        const Change *last = &batch->changes[i];
        if (last->kind == CHANGE_SOUND && !swapped[last->index - 1]) {
            swap_streams(show, batch, last);
            swapped[last->index - 1] = true;
        }
    }
    for (Change *change = batch->changes; change < batch->changes + batch->count; change++) {
        if (change->data) {
            Delivery *delivery = delivery_of(show, change);
            const void *replaced = delivery->in_use;
            delivery->in_use = change->data;
            change->data = replaced;
        }
    }
}

static void note_played(Show *show, ChangeBatch *batch)
{
    if (batch->kind == BATCH_START) {
        show->clock = CLOCK_BY_PLAYER;
        show->anchor_frame = batch->frame;
    }
    const double time = show_time_of(show, batch->frame);
    apply_heard_events(show, batch->events_played);
    for (const Change *change = batch->changes; change < batch->changes + batch->count; change++) {
        Delivery *delivery = delivery_of(show, change);
        if (delivery->number == batch->number) {
            delivery->number = 0;
            if (delivery->state == DELIVERY_DONE && show->clock == CLOCK_BY_PLAYER) {
                show->settings.slots[delivery - show->deliveries].start = time;
            }
        }
        if (change->kind == CHANGE_SCENE) {
            show->heard.timeline = change->data;
            show->heard.events_played = (size_t)change->value.x;
            show->heard.zero = time - change->elapsed;
        }
    }
    if (batch->kind == BATCH_TIMED) {
        show->heard.timed_played++;
        apply_played_timed(show, batch);
    }
    if (batch->kind == BATCH_ENGINE) {
        show->engine_batch = batch;
    } else {
        swap_data(show, batch);
    }
}

static void note_returned(Show *show, ChangeBatch *batch)
{
    const bool played = batch->state == BATCH_PLAYED;
    batch->returned = true;
    show->in_flight -= batch->kind != BATCH_TIMED;
    if (batch->engine == show->engine && show->attach == ATTACH_SENT) {
        show->attach = played ? ATTACH_DONE : ATTACH_JOIN;
    }
    if (played) {
        note_played(show, batch);
    }
}

/* False if the player has just played it after all. */
static bool withdraw(ChangeBatch *batch)
{
    BatchState expected = BATCH_WAITING;
    return atomic_compare_exchange_strong(&batch->state, &expected, BATCH_WITHDRAWN) ||
           expected == BATCH_WITHDRAWN;
}

static void perform_overdue(Show *show, double wall_time)
{
    for (ChangeBatch *batch = TAILQ_FIRST(&show->timed), *next = NULL;
         batch && batch->due <= wall_time; batch = next) {
        next = TAILQ_NEXT(batch, timed);
        if (!withdraw(batch)) {
            continue;
        }
        Change *changes = malloc(batch->count * sizeof *changes);
        for (size_t i = 0; changes && i < batch->count; i++) {
            changes[i] = with_present_axes(show, batch->changes[i], show_clock(show));
        }
        delivery_commit(show, changes ? changes : batch->changes, batch->count, batch->origin);
        free(changes);
        end_timed(show, batch);
    }
}

static void free_finished(Show *show)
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

/* Without audio the show plays the events itself. */
static void play_events_unheard(Show *show)
{
    const Timeline *timeline = show_timeline(show);
    const double seconds = show_seconds(show);
    const SceneEvent *event = NULL;
    while (!timeline->transport && (event = timeline_event(timeline, show->events_played)) &&
           event->time <= seconds) {
        show->events_played++;
        show_apply(show, &event->change, show_clock(show) - seconds + event->time, NULL);
    }
}

static void collect_played(Show *show)
{
    size_t events = 0;
    for (ChangeBatch *batch = NULL; (batch = player_collect(show->player, &events));) {
        for (; batch; batch = batch->next) {
            note_returned(show, batch);
        }
    }
    apply_heard_events(show, events);
}

void delivery_collect(Show *show, double wall_time)
{
    if (show->player) {
        collect_played(show);
    } else if (show->clock == CLOCK_BY_SYSTEM) {
        play_events_unheard(show);
    }
    perform_overdue(show, wall_time);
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

static void forget_unsent(Show *show)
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
        forget_unsent(show);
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
    free_finished(show);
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

/* --- Engines ------------------------------------------------------------------------------- */

static void withdraw_timed(Show *show)
{
    ChangeBatch *batch = NULL;
    TAILQ_FOREACH(batch, &show->timed, timed)
    {
        withdraw(batch);
    }
    collect_played(show);
}

void show_attach(Show *show, Player *player, Engine *engine)
{
    const double rate = engine_info(engine)->rate;
    if (player == show->player && rate == show->rate && show->clock == CLOCK_BY_PLAYER) {
        show->engine = engine;
        show->attach = ATTACH_JOIN;
        show->attach_deadline = clock_steady() + JOIN_SECONDS;
        return;
    }
    if (show->player) {
        withdraw_timed(show);
    }
    /* The clock stands still until the files are ready. */
    show->anchor = show_clock(show);
    show->clock = CLOCK_STILL;
    show->player = player;
    show->engine = engine;
    show->rate = rate;
    show->attach = ATTACH_START;
    show->heard.timeline = NULL;
    hold(show);
    for (int id = 1; id <= MAX_SOURCES; id++) {
        sounds_renew(show, id, show->anchor);
    }
}

void show_start_offline(Show *show)
{
    filter_files_run(show, true);
    send_everything(show, BATCH_START);
}

void show_detach(Show *show)
{
    if (!show->player) {
        return;
    }
    withdraw_timed(show);
    show->anchor = show_clock(show);
    show->anchor_steady = clock_steady();
    show->clock = CLOCK_BY_SYSTEM;
    show->player = NULL;
    show->engine = NULL;
    show->engine_batch = NULL;
    show->attach = ATTACH_DONE;
    show->in_flight = 0;
    show->heard.timeline = NULL;
    show->heard.timed_played = 0;
    forget_unsent(show);
    for (int i = 0; i < show->settings.used_count; i++) {
        show->deliveries[show->settings.used[i]].number = 0;
    }
    ChangeBatch *batch = NULL;
    TAILQ_FOREACH(batch, &show->sent, sent)
    {
        batch->returned = true;
    }
    sounds_close(show);
    free_finished(show);
}
