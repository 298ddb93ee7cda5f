#include "engine/cluster/follower.h"

#include "engine/cluster/adopt.h"
#include "engine/state.h"
#include "model/units.h"

_Static_assert((int)LINK_DELAY == (int)TICK, "a follower renders the tick before");

static const double FADE_SECONDS = 0.05;
static const double LONGEST_FLUSH_SECONDS = 0.6;
static const float LOUDEST = 1e9F;

/* Longer than any period, so that a buffer which a stalled link repeats is never played. */
enum { JOIN_TICKS = MAX_PERIOD / TICK + 1 };

typedef enum {
    PHASE_HUNTING,   /* for a good tick; the engine stands still */
    PHASE_JOINING,   /* the engine runs in silence until the score is whole */
    PHASE_FOLLOWING, /* it renders what arrives */
    PHASE_LEAVING,   /* it fades out */
} Phase;

struct Follower {
    Engine *engine;
    Link link;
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
};

Follower *follower_new(Engine *engine)
{
    Follower *follower = lanes_alloc(1, sizeof *follower);
    if (follower && link_init(&follower->link, engine->rig->array->layout, &engine->info)) {
        follower->engine = engine;
        follower->fade = (int)(FADE_SECONDS * engine->info.rate);
        follower->playing = lanes_alloc(follower->link.ports, sizeof(Row));
        follower->changed = lanes_alloc(follower->link.score.count, sizeof(bool));
        if (follower->playing && follower->changed) {
            engine->agreed = follower->link.poses;
            return follower;
        }
    }
    follower_free(follower);
    return NULL;
}

void follower_free(Follower *follower)
{
    if (follower) {
        link_release(&follower->link);
        free(follower->playing);
        free(follower->changed);
        free(follower);
    }
}

static void enter(Follower *follower, Phase phase, LinkState state)
{
    follower->phase = phase;
    follower->ticks = 0;
    follower->refreshed = 0;
    follower->engine->link.state = state;
}

static Row *signals(const Follower *follower)
{
    return follower->playing + follower->link.control_ports;
}

/* LINK_JOINING if the tick that has come in is sound, and is the next. */
static LinkState check_tick(Follower *follower, Header *header)
{
    Link *link = &follower->link;
    Engine *engine = follower->engine;
    if (!wire_decode(link->rows, link->control_ports, &link->packet, header)) {
        return wire_is_mark(link->rows[0][0]) ? LINK_DAMAGED : LINK_WAITING;
    }
    engine->link.leader_sources = (int)header->identity.sources;
    engine->link.other_kernel = header->identity.kernel != link->identity.kernel;
    const LinkState state = identity_compare(&link->identity, &header->identity);
    if (state != LINK_JOINING) {
        return state;
    }
    const float *sound = (const float *)(link->rows + link->control_ports);
    if (!wire_unseal(link->rows, link->control_ports, link->ports) ||
        !(lanes_peak(sound, engine->track_count * TICK) <= LOUDEST)) {
        return LINK_DAMAGED;
    }
    if (follower->phase != PHASE_HUNTING && header->frame != engine->rendered) {
        return LINK_WAITING;
    }
    const int refreshed = score_read(&link->score, &link->packet, follower->changed);
    follower->refreshed += follower->phase == PHASE_JOINING ? refreshed : 0;
    return refreshed < 0 ? LINK_DAMAGED : LINK_JOINING;
}

/* Old sound is cleared from the inputs a few at a time, and runs out of the outputs by itself. */
static void join(Follower *follower)
{
    Engine *engine = follower->engine;
    for (int64_t i = follower->ticks; follower->ticks < JOIN_TICKS && i < engine->track_count;
         i += JOIN_TICKS) {
        input_clear(&engine->tracks[i].input);
    }
    const double flush =
        fmin(outputs_tail(engine->outputs), LONGEST_FLUSH_SECONDS * engine->info.rate);
    if (++follower->ticks < JOIN_TICKS || (double)follower->ticks * TICK < flush ||
        follower->refreshed < follower->link.score.count) {
        return;
    }
    if (adopt_score(engine, &follower->link, follower->changed, true)) {
        engine->link.joins++;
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
        for (int i = 0; i < follower->engine->track_count; i++) {
            signals(follower)[i][n] *= gain;
        }
    }
}

/* With nothing more to play, the last sound runs backwards under the fade, which leaves no step. */
static void leave(Follower *follower)
{
    const Engine *engine = follower->engine;
    const int64_t frame = engine->rendered - (2 * follower->ticks++ + 1) * TICK;
    for (int i = 0; i < engine->track_count; i++) {
        const float *past = input_history(&engine->tracks[i].input, frame, &(int){TICK});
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
        !adopt_score(follower->engine, &follower->link, follower->changed, false)) {
        state = LINK_DAMAGED;
    }
    if (state != LINK_JOINING) {
        enter(follower, follower->phase == PHASE_FOLLOWING ? PHASE_LEAVING : PHASE_HUNTING, state);
    } else if (follower->phase == PHASE_HUNTING) {
        adopt_frame(follower->engine, header.frame);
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

bool follower_cut(const Follower *follower, Span *span)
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
    for (int i = 0; i < follower->engine->info.channels; i++) {
        float *output = span->outputs[i];
        if (output && shut) {
            memset(output + span->done, 0, sizeof(float) * frames);
        }
        for (size_t n = 0; output && !shut && n < frames; n++) {
            output[span->done + n] *= gains[n];
        }
    }
}

void follower_finish(Follower *follower, const Span *span)
{
    const int frames = (int)(span->end - span->done);
    fade_outputs(follower, span);
    if (seeks_mark(follower, span->link[0], span->done)) {
        follower->unmarked += follower->unmarked <= TICK ? frames : 0;
        if (follower->unmarked > TICK) {
            follower->engine->link.state = LINK_WAITING;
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

const float *follower_signal(const Follower *follower, int track)
{
    return follower->phase == PHASE_JOINING ? NULL : signals(follower)[track];
}

void follower_mute(Follower *follower, bool mute)
{
    follower->mute = mute;
}
