#include "show/played.h"

#include "model/axes.h"
#include "show/delivery.h"
#include "show/sounds.h"

#include <stdlib.h>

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
        delivery_replan_streams(show, &batch->changes[i]);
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

static void collect_batches(Show *show)
{
    size_t events = 0;
    for (ChangeBatch *batch = NULL; (batch = player_collect(show->player, &events));) {
        for (; batch; batch = batch->next) {
            note_returned(show, batch);
        }
    }
    apply_heard_events(show, events);
}

void played_collect(Show *show, double wall_time)
{
    if (show->player) {
        collect_batches(show);
    } else if (show->clock == CLOCK_BY_SYSTEM) {
        play_events_unheard(show);
    }
    perform_overdue(show, wall_time);
}

void played_withdraw_timed(Show *show)
{
    ChangeBatch *batch = NULL;
    TAILQ_FOREACH(batch, &show->timed, timed)
    {
        withdraw(batch);
    }
    collect_batches(show);
}
