#include "show/player.h"

#include "base/vectorise.h"
#include "show/timeline.h"

#include <unistd.h>

_Static_assert((int)SOUND_GAP_FRAMES >= (int)ENGINE_LEAD, "the engine needs its changes early");

/* After a locate, the transport waits this long for gains to reach their new values. */
#define SETTLE_SECONDS 0.08

/* JACK counts its wait for a locate in cycles, which a freewheeling server runs through in moments.
 */
enum { LOCATING_CYCLE_MICROSECONDS = 2000 };

enum { NEWEST, OUTGOING, ENGINES };

typedef struct {
    Engine *engine;  /* may be NULL */
    uint64_t origin; /* the player's frame at its frame 0 */
} SoundingEngine;

struct Player {
    /* Between the threads. The two lists have their latest first. */
    _Atomic(ChangeBatch *) inbox, outbox;
    _Atomic uint64_t frame, transport;
    atomic_size_t events_played;
    atomic_uint moves, locates;
    atomic_bool rolling;

    ChangeBatch *immediate;          /* in order */
    ChangeBatch *timed, *last_timed; /* in order of frame */
    size_t timed_played;
    uint64_t latest; /* the frame of the last change; none goes before it */
    SoundingEngine engines[ENGINES];
    double rate;
    bool patient;

    const Timeline *timeline;
    int64_t scene_zero; /* the frame of its time 0, unless it follows the transport */
    uint64_t settled;   /* the frame from which the transport may roll */

    SourceFeed feeds[MAX_SOURCES];
    const float *inputs[MAX_SOURCES];
};

/* --- Between the threads ------------------------------------------------------------------- */

static void push(_Atomic(ChangeBatch *) *list, ChangeBatch *batch)
{
    batch->next = atomic_load(list);
    while (!atomic_compare_exchange_weak(list, &batch->next, batch)) {
    }
}

/* Returns them in the order in which they were pushed. */
static ChangeBatch *take_all(_Atomic(ChangeBatch *) *list)
{
    ChangeBatch *ordered = NULL;
    for (ChangeBatch *batch = atomic_load(list) ? atomic_exchange(list, NULL) : NULL; batch;) {
        ChangeBatch *earlier = batch->next;
        batch->next = ordered;
        ordered = batch;
        batch = earlier;
    }
    return ordered;
}

Player *player_new(void)
{
    Player *player = lanes_alloc(1, sizeof *player);
    if (player) {
        player->moves = 1;
        player->locates = 1;
    }
    return player;
}

void player_free(Player *player)
{
    free(player);
}

void player_send(Player *player, ChangeBatch *batch)
{
    push(&player->inbox, batch);
}

/* The count is read first. A batch that resets it is given back before that, so it is seen. */
ChangeBatch *player_collect(Player *player, size_t *events)
{
    *events = player->events_played;
    return take_all(&player->outbox);
}

uint64_t player_frames(const Player *player)
{
    return player->frame;
}

TransportReading player_transport(const Player *player)
{
    TransportReading reading = {.moves = player->moves};
    reading.locates = player->locates;
    reading.rolling = player->rolling;
    reading.frame = player->transport;
    return reading;
}

/* --- Playing changes ----------------------------------------------------------------------- */

static bool engines_have_room(const Player *player, size_t count)
{
    bool room = true;
    for (int i = 0; i < ENGINES && player->engines[i].engine; i++) {
        room = room && engine_has_room(player->engines[i].engine, count);
    }
    return room;
}

static void tell_engines(Player *player, const Change *change, uint64_t frame, int count)
{
    for (int i = 0; i < count && player->engines[i].engine; i++) {
        const SoundingEngine *sounding = &player->engines[i];
        engine_schedule(sounding->engine, change, 1, frame - sounding->origin);
    }
}

/* Before a sharp change the old sound fades out, so that it is never heard at the new one's gain.
 */
static void switch_sound(Player *player, const Change *change, Stream *stream, uint64_t frame)
{
    SourceFeed *feed = &player->feeds[change->index - 1];
    if (change->sharp) {
        feed_switch(feed, (FeedSwitch){.frame = frame > PLAYER_LEAD ? frame - PLAYER_LEAD : 0});
    }
    feed_switch(feed,
                (FeedSwitch){frame, stream, .live = !change->data,
                             .crossfade_frames = llround(change->crossfade_seconds * player->rate),
                             .crossfade_gain = change->crossfade_gain});
}

/* A file that has waited for the disk must still make way for the next at that one's event. */
static void align_streams(const Player *player, const ChangeBatch *batch, uint64_t frame)
{
    for (int i = 0; player->timeline && !player->timeline->transport && i < MAX_SOURCES; i++) {
        if (batch->streams[i] && !stream_follows_transport(batch->streams[i])) {
            stream_set_scene_frame(batch->streams[i], (int64_t)frame - player->scene_zero);
        }
    }
}

static void play_batch(Player *player, ChangeBatch *batch, uint64_t frame, int engines)
{
    size_t events = player->events_played;
    batch->events_played = events;
    for (const Change *change = batch->changes; change < batch->changes + batch->count; change++) {
        if (change->kind == CHANGE_SOUND) {
            switch_sound(player, change, batch->streams[change->index - 1], frame);
        } else if (change->kind == CHANGE_SCENE) {
            player->timeline = change->data;
            player->scene_zero = (int64_t)frame - llround(change->elapsed * player->rate);
            player->settled =
                frame + (batch->count > 1 ? lround(SETTLE_SECONDS * player->rate) : 0);
            events = (size_t)change->value.x;
        } else {
            tell_engines(player, change, frame, engines);
        }
    }
    align_streams(player, batch, frame);
    player->latest = frame > player->latest ? frame : player->latest;
    player->timed_played += batch->kind == BATCH_TIMED;
    batch->frame = frame;
    batch->state = BATCH_PLAYED;
    push(&player->outbox, batch);
    player->events_played = events;
}

static void add_engine(Player *player, ChangeBatch *batch)
{
    const uint64_t now = player->frame;
    if (batch->kind == BATCH_ENGINE && (batch->events_played != player->events_played ||
                                        batch->timed_played != player->timed_played)) {
        batch->state = BATCH_WITHDRAWN;
        push(&player->outbox, batch);
        return;
    }
    player->engines[OUTGOING] = player->engines[NEWEST];
    player->engines[NEWEST] = (SoundingEngine){batch->engine, now};
    player->rate = engine_info(batch->engine)->rate;
    for (size_t i = 0; batch->kind == BATCH_ENGINE && i < batch->count; i++) {
        Change *change = &batch->changes[i];
        if (change->resumed || change->kind == CHANGE_PATH) {
            change->elapsed += (double)(now - batch->frame) / player->rate;
        }
    }
    play_batch(player, batch, now, 1);
}

static uint64_t not_before(const Player *player, uint64_t frame)
{
    const uint64_t now = player->frame;
    const uint64_t earliest = player->latest > now ? player->latest : now;
    return frame > earliest ? frame : earliest;
}

static uint64_t earliest_frame(const Player *player, const ChangeBatch *batch)
{
    bool sharp = false;
    for (size_t i = 0; i < batch->count; i++) {
        sharp = sharp || batch->changes[i].sharp;
    }
    return not_before(player, player->frame + (sharp ? PLAYER_LEAD : 0));
}

static void add_timed(Player *player, ChangeBatch *batch)
{
    const bool last = player->timed && player->last_timed->frame <= batch->frame;
    ChangeBatch **place = last ? &player->last_timed->next : &player->timed;
    while (*place && (*place)->frame <= batch->frame) {
        place = &(*place)->next;
    }
    batch->next = *place;
    *place = batch;
    player->last_timed = batch->next ? player->last_timed : batch;
}

static void take_batches(Player *player)
{
    while (player->immediate || (player->immediate = take_all(&player->inbox))) {
        ChangeBatch *batch = player->immediate;
        if (batch->kind == BATCH_NOW && !engines_have_room(player, batch->count)) {
            return;
        }
        player->immediate = batch->next;
        if (batch->kind == BATCH_TIMED) {
            add_timed(player, batch);
        } else if (batch->kind == BATCH_NOW) {
            play_batch(player, batch, earliest_frame(player, batch), ENGINES);
        } else {
            add_engine(player, batch);
        }
    }
}

/* --- What is due --------------------------------------------------------------------------- */

/* After the transport has moved, events wait for the show to send a timeline for the new place. */
static bool timeline_is_current(const Player *player)
{
    const Timeline *timeline = player->timeline;
    return !timeline || !timeline->transport || timeline->scene->event_count == 0 ||
           timeline->moves == player->moves;
}

/* The next event and its frame; NULL if none is on its way. */
static const Change *next_event(const Player *player, uint64_t *frame)
{
    const SceneEvent *event = timeline_event(player->timeline, player->events_played);
    const bool transport = event && player->timeline->transport;
    if (!event || (transport && !(player->rolling && timeline_is_current(player)))) {
        return NULL;
    }
    const int64_t zero =
        transport ? (int64_t)(player->frame - player->transport) : player->scene_zero;
    const int64_t due = zero + llround(event->time * player->rate);
    *frame = due > 0 ? due : 0;
    return &event->change;
}

/* The source's stream follows a change of file by itself. */
static void play_event(Player *player, const Change *change, uint64_t frame)
{
    if (change->kind == CHANGE_SOUND) {
        SourceFeed *feed = &player->feeds[change->index - 1];
        Stream *stream = feed_last_stream(feed);
        feed_switch(feed,
                    (FeedSwitch){frame > PLAYER_LEAD ? frame - PLAYER_LEAD : 0, .stream = stream});
        feed_switch(feed, (FeedSwitch){frame, stream, .live = !change->data});
    }
    tell_engines(player, change, frame, ENGINES);
    player->latest = frame;
    player->events_played++;
}

/* One whose files are not ready is left for the show to take back, and to send when they are. */
static bool is_ready(const Player *player, const ChangeBatch *batch)
{
    bool ready = engines_have_room(player, batch->count);
    for (int i = 0; ready && !player->patient && i < MAX_SOURCES; i++) {
        ready = !batch->streams[i] || stream_is_ready(batch->streams[i]);
    }
    return ready;
}

/* Plays whichever is first, if it is due before `horizon`. False if nothing was done. */
static bool play_next(Player *player, uint64_t horizon)
{
    ChangeBatch *batch = player->timed;
    uint64_t event_frame = UINT64_MAX;
    const Change *event = next_event(player, &event_frame);
    if (batch && batch->state == BATCH_WITHDRAWN) {
        player->timed = batch->next;
        push(&player->outbox, batch);
        return true;
    }
    if (batch && batch->frame < horizon && batch->frame <= event_frame && is_ready(player, batch)) {
        BatchState expected = BATCH_WAITING;
        if (atomic_compare_exchange_strong(&batch->state, &expected, BATCH_PLAYED)) {
            const uint64_t earliest = earliest_frame(player, batch);
            player->timed = batch->next;
            play_batch(player, batch, batch->frame > earliest ? batch->frame : earliest, ENGINES);
        }
        return true;
    }
    if (event && event_frame < horizon && engines_have_room(player, 1)) {
        play_event(player, event, not_before(player, event_frame));
        return true;
    }
    return false;
}

/* --- A cycle ------------------------------------------------------------------------------- */

/* A transport that is where it was expected has not moved, even if its 32 bits have wrapped. */
static void follow_transport(Player *player, uint32_t frame, bool rolling)
{
    const bool located = frame != (uint32_t)player->transport;
    const bool stopped = player->rolling && !rolling;
    player->rolling = rolling;
    if (located) {
        player->transport = frame;
        player->locates++;
    }
    if (located || stopped) {
        player->moves++;
    }
}

bool player_locate(Player *player, uint32_t frame)
{
    follow_transport(player, frame, player->rolling);
    const bool waits = player->timeline && player->timeline->transport;
    bool ready = !waits || (timeline_is_current(player) && player->frame >= player->settled);
    for (int i = 0; i < MAX_SOURCES; i++) {
        ready = feed_locate(&player->feeds[i], player->transport) && ready;
    }
    if (!ready && player->patient) {
        usleep(LOCATING_CYCLE_MICROSECONDS);
    }
    return ready;
}

Engine *player_begin(Player *player, uint32_t transport_frame, bool rolling, bool patient)
{
    follow_transport(player, transport_frame, rolling);
    player->patient = patient;
    take_batches(player);
    for (int i = 0; i < ENGINES && player->engines[i].engine; i++) {
        engine_transport(player->engines[i].engine, (double)player->transport / player->rate,
                         rolling);
    }
    return player->engines[NEWEST].engine;
}

void player_retire(Player *player)
{
    player->engines[OUTGOING].engine = NULL;
}

const float *const *player_read(Player *player, const float *const *live, size_t offset,
                                size_t frames)
{
    const FeedSpan span = {player->frame, frames, player->transport, player->rolling,
                           player->patient};
    while (play_next(player, span.frame + frames + PLAYER_LEAD)) {
    }
    int sources = 0;
    for (int i = 0; i < ENGINES && player->engines[i].engine; i++) {
        sources = (int)fmax(sources, engine_info(player->engines[i].engine)->sources);
    }
    for (int i = 0; i < MAX_SOURCES; i++) {
        SourceFeed *feed = &player->feeds[i];
        if (i < sources || feed->next_count > 0 || feed->now.stream) {
            const float *input = live && i < sources && live[i] ? live[i] + offset : NULL;
            player->inputs[i] = feed_read(feed, input, &span);
        }
    }
    player->transport = span.transport + (span.rolling ? frames : 0);
    player->frame = span.frame + frames;
    return player->inputs;
}
