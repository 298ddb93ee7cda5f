#include "cluster/follower.h"

#include "cluster/adopt.h"
#include "model/units.h"

#include <stdatomic.h>

_Static_assert((int)LINK_DELAY == (int)TICK, "a follower renders the tick before");

static const double FADE_SECONDS = 0.05;
static const double LONGEST_FLUSH_SECONDS = 0.6;
static const float LOUDEST = 1e9F;

/* Longer than any period, so that a buffer which a stalled link repeats is never played. */
enum { JOIN_TICKS = MAX_PERIOD / TICK + 1 };

typedef enum {
    PHASE_HUNTING,   /* for a good tick; the engine stands still */
    PHASE_JOINING,   /* the engine runs in silence until the shared state is whole */
    PHASE_FOLLOWING, /* it renders what arrives */
    PHASE_LEAVING,   /* it fades out */
} Phase;

struct Follower {
    Engine *engine;
    ClusterLink link;
    Row *playing;  /* by port: the tick before link.rows */
    bool *changed; /* by record */
    int filled;    /* frames of link.rows */
    int unmarked;  /* frames of hunting since the last mark */
    Phase phase;
    int64_t ticks; /* in this phase */
    int refreshed; /* records, in this phase */
    int fade;      /* frames in a fade */
    int level;     /* of the outputs, from 0 to `fade` */
    bool mute;
    struct {
        _Atomic uint64_t joins;
        atomic_int state, leader_sources;
        atomic_bool other_kernel;
    } reading;
};

/* Frames `done` to `end` of the caller's buffers. */
typedef struct {
    const float *const *link;
    float *const *outputs;
    size_t done, end;
} Span;

static void follower_free(void *state)
{
    Follower *follower = state;
    if (follower) {
        link_release(&follower->link);
        free(follower->playing);
        free(follower->changed);
        free(follower);
    }
}

static void *follower_new(Engine *engine, const Layout *layout, const Pose **poses)
{
    Follower *follower = lanes_alloc(1, sizeof *follower);
    if (follower && link_init(&follower->link, layout, engine_info(engine))) {
        follower->engine = engine;
        follower->fade = (int)(FADE_SECONDS * engine_info(engine)->rate);
        follower->playing = lanes_alloc(follower->link.ports, sizeof(Row));
        follower->changed = lanes_alloc(follower->link.shared.count, sizeof(bool));
        if (follower->playing && follower->changed) {
            *poses = follower->link.poses;
            return follower;
        }
    }
    follower_free(follower);
    return NULL;
}

static void enter(Follower *follower, Phase phase, LinkState state)
{
    follower->phase = phase;
    follower->ticks = 0;
    follower->refreshed = 0;
    follower->reading.state = state;
}

static Row *signals(const Follower *follower)
{
    return follower->playing + follower->link.control_ports;
}

/* LINK_JOINING if the tick that has come in is sound, and is the next. */
static LinkState check_tick(Follower *follower, Header *header)
{
    ClusterLink *link = &follower->link;
    Engine *engine = follower->engine;
    if (!wire_decode(link->rows, link->control_ports, &link->packet, header)) {
        return wire_is_mark(link->rows[0][0]) ? LINK_DAMAGED : LINK_WAITING;
    }
    follower->reading.leader_sources = (int)header->identity.sources;
    follower->reading.other_kernel = header->identity.kernel != link->identity.kernel;
    const LinkState state = identity_compare(&link->identity, &header->identity);
    if (state != LINK_JOINING) {
        return state;
    }
    const float *sound = (const float *)(link->rows + link->control_ports);
    if (!wire_unseal(link->rows, link->control_ports, link->ports) ||
        !(lanes_peak(sound, engine_track_count(engine) * TICK) <= LOUDEST)) {
        return LINK_DAMAGED;
    }
    if (follower->phase != PHASE_HUNTING && header->frame != engine_rendered(engine)) {
        return LINK_WAITING;
    }
    const int refreshed = shared_state_read(&link->shared, &link->packet, follower->changed);
    follower->refreshed += follower->phase == PHASE_JOINING ? refreshed : 0;
    return refreshed < 0 ? LINK_DAMAGED : LINK_JOINING;
}

/* Old sound is cleared from the inputs a few at a time, and runs out of the outputs by itself. */
static void join(Follower *follower)
{
    Engine *engine = follower->engine;
    for (int64_t i = follower->ticks;
         follower->ticks < JOIN_TICKS && i < engine_track_count(engine); i += JOIN_TICKS) {
        engine_clear_history(engine, (int)i);
    }
    const double flush = fmin(outputs_tail(engine_outputs(engine)),
                              LONGEST_FLUSH_SECONDS * engine_info(engine)->rate);
    if (++follower->ticks < JOIN_TICKS || (double)follower->ticks * TICK < flush ||
        follower->refreshed < follower->link.shared.count) {
        return;
    }
    if (adopt_shared_state(engine, &follower->link, follower->changed, true)) {
        follower->reading.joins++;
        enter(follower, PHASE_FOLLOWING, LINK_FOLLOWING);
    } else {
        enter(follower, PHASE_HUNTING, LINK_DAMAGED);
    }
}

/* A far source's sound arrives after the outputs have faded in, so it needs a fade of its own. */
static void play(Follower *follower)
{
    Row *rows = follower->link.rows;
    follower->link.rows = follower->playing;
    follower->playing = rows;
    const double done = (double)follower->ticks++ * TICK;
    for (int n = 0; n < TICK && done + n < follower->fade; n++) {
        const float gain = (float)smoothstep(done + n, 0, follower->fade);
        for (int i = 0; i < engine_track_count(follower->engine); i++) {
            signals(follower)[i][n] *= gain;
        }
    }
}

/* With nothing more to play, the last sound runs backwards under the fade, which leaves no step. */
static void leave(Follower *follower)
{
    const Engine *engine = follower->engine;
    const int64_t frame = engine_rendered(engine) - (2 * follower->ticks++ + 1) * TICK;
    for (int i = 0; i < engine_track_count(engine); i++) {
        const float *past = engine_history(engine, i, frame, &(int){TICK});
        for (int n = 0; n < TICK; n++) {
            signals(follower)[i][n] = past[TICK - 1 - n];
        }
    }
    if (follower->level == 0) {
        follower->phase = PHASE_HUNTING;
    }
}

static void take_tick(Follower *follower)
{
    Header header;
    LinkState state = check_tick(follower, &header);
    if (state == LINK_JOINING && follower->phase == PHASE_FOLLOWING &&
        !adopt_shared_state(follower->engine, &follower->link, follower->changed, false)) {
        state = LINK_DAMAGED;
    }
    if (state != LINK_JOINING) {
        enter(follower, follower->phase == PHASE_FOLLOWING ? PHASE_LEAVING : PHASE_HUNTING, state);
    } else if (follower->phase == PHASE_HUNTING) {
        engine_restart(follower->engine, header.frame);
        enter(follower, PHASE_JOINING, LINK_JOINING);
    } else if (follower->phase == PHASE_JOINING) {
        join(follower);
    }
}

static void end_tick(Follower *follower)
{
    if (follower->phase != PHASE_LEAVING) {
        take_tick(follower);
    }
    if (follower->phase == PHASE_FOLLOWING) {
        play(follower);
    } else if (follower->phase == PHASE_LEAVING) {
        leave(follower);
    }
    follower->filled = 0;
}

static bool seeks_mark(const Follower *follower, const float *first, size_t frame)
{
    return follower->phase == PHASE_HUNTING && follower->filled == 0 &&
           !(first && wire_is_mark(first[frame]));
}

/* Shortens the span to what can be handled in one piece. True if the engine is to render it. */
static bool cut_span(const Follower *follower, Span *span)
{
    size_t end = span->done;
    while (end < span->end && seeks_mark(follower, span->link[0], end)) {
        end++;
    }
    end = end > span->done ? end : span->done + TICK - follower->filled;
    span->end = end < span->end ? end : span->end;
    return follower->phase != PHASE_HUNTING;
}

static void fade_outputs(Follower *follower, const Span *span)
{
    const size_t frames = span->end - span->done;
    const int step = follower->phase == PHASE_FOLLOWING && !follower->mute ? 1 : -1;
    const bool shut = step < 0 && follower->level == 0;
    if (step > 0 && follower->level == follower->fade) {
        return;
    }
    float gains[TICK] = {0};
    for (size_t n = 0; !shut && n < frames; n++) {
        follower->level = (int)clamp(follower->level + step, 0, follower->fade);
        gains[n] = (float)smoothstep(follower->level, 0, follower->fade);
    }
    for (int i = 0; i < engine_info(follower->engine)->channels; i++) {
        float *output = span->outputs[i];
        if (output && shut) {
            memset(output + span->done, 0, sizeof(float) * frames);
        }
        for (size_t n = 0; output && !shut && n < frames; n++) {
            output[span->done + n] *= gains[n];
        }
    }
}

/* Fades or silences the outputs, and takes in the link. */
static void finish_span(Follower *follower, const Span *span)
{
    const int frames = (int)(span->end - span->done);
    fade_outputs(follower, span);
    if (seeks_mark(follower, span->link[0], span->done)) {
        follower->unmarked += follower->unmarked <= TICK ? frames : 0;
        if (follower->unmarked > TICK) {
            follower->reading.state = LINK_WAITING;
        }
        return;
    }
    for (int port = 0; port < follower->link.ports; port++) {
        float *row = follower->link.rows[port] + follower->filled;
        if (span->link[port]) {
            memcpy(row, span->link[port] + span->done, sizeof *row * frames);
        } else {
            memset(row, 0, sizeof *row * frames);
        }
    }
    follower->unmarked = 0;
    follower->filled += frames;
    if (follower->filled == TICK) {
        end_tick(follower);
    }
}

static void follow(void *state, const float *const *link, float *const *outputs, size_t frames)
{
    Follower *follower = state;
    for (size_t done = 0; done < frames;) {
        Span span = {link, outputs, done, frames};
        if (cut_span(follower, &span)) {
            engine_render(follower->engine, outputs, span.done, span.end);
        }
        finish_span(follower, &span);
        done = span.end;
    }
}

static const float *track_signal(const void *state, int track)
{
    const Follower *follower = state;
    return follower->phase == PHASE_JOINING ? NULL : signals(follower)[track];
}

static void set_mute(void *state, bool mute)
{
    Follower *follower = state;
    follower->mute = mute;
}

const EngineRole follower_role = {.role = ROLE_FOLLOWER,
                                  .link_ports = link_port_count,
                                  .make = follower_new,
                                  .release = follower_free,
                                  .follow = follow,
                                  .signal = track_signal,
                                  .mute = set_mute};

LinkReading follower_reading(const Follower *follower)
{
    return (LinkReading){.state = follower->reading.state,
                         .joins = follower->reading.joins,
                         .leader_sources = follower->reading.leader_sources,
                         .other_kernel = follower->reading.other_kernel};
}
