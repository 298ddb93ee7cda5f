/* The audio thread. Nothing here allocates, locks, logs or touches a file.
 *
 * Time is cut into ticks of the engine's own clock. Control and motion act at a tick's start. The
 * caller's blocks cut ticks into stretches, each rendered in two rounds once the inputs are in:
 * first every track readies its beams, then every tile of loudspeakers sums them. */
#include "dsp/farrow.h"
#include "dsp/flush.h"
#include "engine/state.h"
#include "model/units.h"

_Static_assert(MAX_SOURCES + REVERB_WAVES <= (int)MAX_JOBS &&
                   (MAX_SPEAKERS + MAX_SUBWOOFERS) / TILE <= (int)MAX_JOBS,
               "each source and each tile is a job");

/* Nepers a second: 20 dB. */
static const double METER_FALL = 2.3;

static void apply_change(Engine *engine, const Change *change, const Moment *moment)
{
    if (engine->leader && change->kind >= CHANGE_SPEAKER_GAIN_DB) {
        leader_change_desk(engine->leader, change, moment);
        return;
    }
    if (change->kind != CHANGE_SOURCE) {
        outputs_change(engine->outputs, change, moment);
        return;
    }
    Input *input = &engine->tracks[change->index - 1].input;
    if (change->key == KEY_GAIN_DB) {
        fader_set(&input->gain, gain_from_db(change->value.x), change, moment);
    } else if (change->key == KEY_MUTE) {
        fader_set(&input->mute, change->value.x == 0, change, moment);
    }
    mailbox_return(engine->mailbox,
                   motion_change(&engine->motions[change->index - 1], change, moment));
}

static void set_acoustics(Engine *engine, const Acoustics *acoustics)
{
    const Space before = engine->space;
    engine->acoustics = *acoustics;
    space_init(&engine->space, engine->rig->array, acoustics);
    engine->space_changed = engine->space_changed || !space_same(&before, &engine->space);
    reverb_set(engine->reverb, acoustics);
}

static void apply_messages(Engine *engine, int64_t start)
{
    Message message;
    mailbox_open(engine->mailbox);
    while (mailbox_next(engine->mailbox, start + TICK - INPUT_DELAY, &message)) {
        const int64_t due = message.frame + INPUT_DELAY;
        const Moment moment = {.frame = message.frame >= 0 && due > start ? due : start,
                               .rate = engine->info.rate,
                               .fresh = start == 0 && message.frame <= 0};
        if (message.kind == MESSAGE_CHANGE) {
            apply_change(engine, &message.change, &moment);
        } else if (message.kind == MESSAGE_PATH) {
            mailbox_return(engine->mailbox,
                           motion_follow(&engine->motions[message.route.id - 1], message.route.path,
                                         message.route.seconds, message.route.transport, &moment));
        } else {
            set_acoustics(engine, message.acoustics);
            mailbox_return(engine->mailbox, message.acoustics);
        }
    }
}

static double transport_at(const Engine *engine, int64_t frame)
{
    const double elapsed = (double)(frame - engine->transport.frame) / engine->info.rate;
    return engine->transport.seconds + (engine->transport.rolling ? elapsed : 0);
}

static const Pose *pose_of(const Engine *engine, int track)
{
    const int sources = engine->info.sources;
    if (track >= sources) {
        return &engine->waves[track - sources];
    }
    return engine->agreed ? &engine->agreed[track] : &engine->motions[track].pose;
}

static Steering steering_at(Engine *engine, int64_t tick_start)
{
    return (Steering){engine->rig, &engine->space, &engine->pool, tick_start};
}

static void move_sources(Engine *engine, int64_t start)
{
    const Rig *rig = engine->rig;
    apply_messages(engine, start);
    const Tick tick = {.array = rig->array,
                       .acoustics = &engine->acoustics,
                       .rate = rig->rate,
                       .end = start + TICK,
                       .lead = INPUT_DELAY + FARROW_DELAY + rig->prefilter_delay +
                               (rig->array->predelay + rig->array->lift) * rig->frames_per_metre,
                       .transport = transport_at(engine, start + TICK),
                       .located = engine->transport.located,
                       .space_changed = engine->space_changed,
                       .fresh = start == 0};
    engine->transport.located = engine->space_changed = false;
    engine->reverberant = reverb_begin(engine->reverb, start);
    for (int i = 0; i < engine->info.sources; i++) {
        const Pose *pose = &engine->motions[i].pose;
        motion_advance(&engine->motions[i], &tick);
        if (engine->reverberant) {
            reverb_steer(engine->reverb, i, pose, &engine->tracks[i].input, start);
        }
    }
    if (engine->leader) {
        leader_publish(engine->leader, start);
    }
}

static void begin_tick(Engine *engine, int64_t start)
{
    if (!engine->follower) {
        move_sources(engine, start);
    }
    for (int i = 0; i < engine->info.sources; i++) {
        const Vec position = pose_of(engine, i)->position;
        atomic_store_explicit(&engine->positions[i].x, position.x, memory_order_relaxed);
        atomic_store_explicit(&engine->positions[i].y, position.y, memory_order_relaxed);
        atomic_store_explicit(&engine->positions[i].z, position.z, memory_order_relaxed);
    }
    const Steering steering = steering_at(engine, start);
    for (int i = 0; i < engine->track_count; i++) {
        track_steer(&engine->tracks[i], &steering, pose_of(engine, i));
    }
}

static void count(_Atomic uint64_t *counter, uint64_t more)
{
    const uint64_t before = atomic_load_explicit(counter, memory_order_relaxed);
    atomic_store_explicit(counter, before + more, memory_order_relaxed);
}

static void take_sources(Engine *engine)
{
    const Stretch *stretch = &engine->stretch;
    const int64_t start = stretch->tick_start;
    const int frames = stretch->to - stretch->from;
    const int sources = engine->info.sources;
    unsigned nonfinite = 0;
    for (int i = 0; i < sources; i++) {
        Input *input = &engine->tracks[i].input;
        nonfinite += input_take(input, engine->inputs[i], engine->input_offset,
                                start + stretch->from, frames, stretch->fall);
        if (engine->reverberant) {
            reverb_feed(engine->reverb, i, input, start, stretch->from, stretch->to);
        }
    }
    count(&engine->nonfinite, nonfinite);

    const float(*waves)[TICK] = reverb_run(engine->reverb, start, stretch->from, stretch->to);
    for (int i = 0; i < REVERB_WAVES; i++) {
        input_put(&engine->tracks[sources + i].input, waves ? waves[i] : NULL,
                  start + stretch->from, frames);
    }
    if (engine->leader) {
        leader_send(engine->leader);
    }
}

static void take_link(Engine *engine)
{
    const Stretch *stretch = &engine->stretch;
    for (int i = 0; i < engine->track_count; i++) {
        const float *signal = follower_signal(engine->follower, i);
        input_put(&engine->tracks[i].input, signal ? signal + stretch->from : NULL,
                  stretch->tick_start + stretch->from, stretch->to - stretch->from);
    }
}

static void take_inputs(Engine *engine)
{
    if (engine->follower) {
        take_link(engine);
    } else {
        take_sources(engine);
    }
    const Steering steering = steering_at(engine, engine->stretch.tick_start);
    for (int i = 0; i < engine->track_count; i++) {
        track_wake(&engine->tracks[i], &steering, pose_of(engine, i));
    }
}

static void track_job(void *context, int track, int thread)
{
    Engine *engine = context;
    Bench *bench = &engine->benches[thread];
    stopwatch_start(&bench->watch);
    track_render(&engine->tracks[track], engine->rig, &bench->work, &bench->watch,
                 engine->stretch.tick_start, engine->stretch.to);
}

static void tile_job(void *context, int tile, int thread)
{

    Engine *engine = context;
    const Rig *rig = engine->rig;
    const Stretch *stretch = &engine->stretch;
    Bench *bench = &engine->benches[thread];
    if (!rig->rendered[tile]) {
        return;
    }
    stopwatch_start(&bench->watch);
    if (stretch->to - stretch->from == TICK) {
        memset(bench->sums, 0, sizeof bench->sums);
    } else {
        for (int row = 0; row < TILE; row++) {
            memset(bench->sums[row] + stretch->from, 0,
                   sizeof(float) * (stretch->to - stretch->from));
        }
    }
    Mix mix = {
        .stride = rig->stride, .from = stretch->from, .to = stretch->to, .sums = bench->sums};
    for (int i = 0; i < engine->sounding_count; i++) {
        const Beam *beam = engine->sounding[i];
        mix.active = beam->active[tile];
        if (mix.active) {
            mix.planes = beam->planes;
            mix.pairs = &beam->pairs[tile];
            rig->kernel->mix(&mix);
        }
    }
    stopwatch_lap(&bench->watch, STAGE_SUM);
    bench->limited += outputs_finish(engine->outputs, tile, bench->sums, stretch);
    stopwatch_lap(&bench->watch, STAGE_OUTPUTS);
}

static void list_beams(Engine *engine, int frames)
{
    engine->sounding_count = 0;
    for (int i = 0; i < engine->track_count; i++) {
        engine->sounding_count +=
            track_list(&engine->tracks[i], engine->sounding + engine->sounding_count);
    }
    uint64_t pairs = 0;
    for (int i = 0; i < engine->sounding_count; i++) {
        pairs += engine->sounding[i]->pair_count;
    }
    count(&engine->pairs, pairs * frames);
}

/* Renders as many of `wanted` frames, a multiple of LANES, as lie in one tick. */
static int render_stretch(Engine *engine, float *const *buffers, size_t offset, size_t wanted)
{
    const int from = (int)(engine->rendered % TICK);
    const int frames = wanted < (size_t)(TICK - from) ? (int)wanted : TICK - from;
    engine->stretch = (Stretch){.tick_start = engine->rendered - from,
                                .from = from,
                                .to = from + frames,
                                .buffers = buffers,
                                .offset = offset,
                                .fall = (float)(1 - METER_FALL * frames / engine->info.rate)};
    Stopwatch *watch = &engine->benches[0].watch;
    stopwatch_start(watch);
    if (from == 0) {
        begin_tick(engine, engine->rendered);
    }
    stopwatch_lap(watch, STAGE_MOTION);
    take_inputs(engine);
    stopwatch_lap(watch, STAGE_FILTERS);
    workers_run(engine->workers, track_job, engine, engine->track_count);
    list_beams(engine, frames);
    outputs_begin(engine->outputs, &engine->stretch);
    workers_run(engine->workers, tile_job, engine, engine->rig->tiles);
    engine->rendered += frames;
    return frames;
}

static void copy_spare(const Engine *engine, float *const *outputs, size_t offset, size_t first,
                       size_t frames)
{
    for (int i = 0; frames > 0 && i < engine->output_count; i++) {
        if (outputs[i]) {
            memcpy(outputs[i] + offset, engine->spare_rows[i] + first, sizeof(float) * frames);
        }
    }
}

/* Frames `done` to `end` of the caller's buffers. */
static void render(Engine *engine, float *const *outputs, size_t done, size_t end)
{
    const size_t frames = end - done;
    const size_t ahead = (size_t)engine->rendered - engine->frames;
    const size_t kept = ahead < frames ? ahead : frames;
    copy_spare(engine, outputs, done, LANES - ahead, kept);
    done += kept;
    while (done < end) {
        const size_t whole = (end - done) / LANES * LANES;
        engine->input_offset = done;
        if (whole > 0) {
            done += render_stretch(engine, outputs, done, whole);
        } else {
            render_stretch(engine, engine->spare_rows, 0, LANES);
            copy_spare(engine, outputs, done, 0, end - done);
            done = end;
        }
    }
    count(&engine->frames, frames);
}

static void follow(Engine *engine, const float *const *link, float *const *outputs, size_t frames)
{
    Message message;
    mailbox_open(engine->mailbox);
    while (mailbox_next(engine->mailbox, INT64_MAX, &message)) {
        if (message.kind == MESSAGE_PATH) {
            mailbox_return(engine->mailbox, message.route.path);
        } else if (message.kind == MESSAGE_ACOUSTICS) {
            mailbox_return(engine->mailbox, message.acoustics);
        } else if (message.change.kind == CHANGE_MASTER_MUTE) {
            follower_mute(engine->follower, message.change.value.x != 0);
        }
    }
    for (size_t done = 0; done < frames;) {
        Span span = {link, outputs, done, frames};
        if (follower_cut(engine->follower, &span)) {
            render(engine, outputs, span.done, span.end);
        }
        follower_finish(engine->follower, &span);
        done = span.end;
    }
}

void engine_process(Engine *engine, const float *const *inputs, float *const *outputs,
                    size_t frames)
{
    const uint64_t mode = flush_denormals();
    if (engine->follower) {
        follow(engine, inputs, outputs, frames);
    } else {
        engine->inputs = inputs;
        render(engine, outputs, 0, frames);
        for (int i = 0; i < engine->info.sources; i++) {
            input_keep(&engine->tracks[i].input, inputs[i], frames);
        }
    }
    workers_rest(engine->workers);
    for (int i = 0; i < engine->info.threads; i++) {
        count(&engine->limited, engine->benches[i].limited);
        engine->benches[i].limited = 0;
    }
    flush_restore(mode);
}

void engine_transport(Engine *engine, double seconds, bool rolling)
{
    const int64_t frame = (int64_t)engine->frames;
    engine->transport.located |= fabs(seconds - transport_at(engine, frame)) > 0.001;
    engine->transport.seconds = seconds;
    engine->transport.frame = frame;
    engine->transport.rolling = rolling;
}

/* The frame by which a track's input so far has left its beams. */
static int64_t track_done(const Engine *engine, int index, int64_t last_sound)
{
    const Rig *rig = engine->rig;
    const Track *track = &engine->tracks[index];
    if (track->awake || last_sound == track->input.last_sound) {
        return last_sound + track->reach + rig->ring_out;
    }
    /* A track that has yet to wake does not know its reach. */
    const double walls = 2 * vec_length(engine->space.half) * engine->acoustics.room.order;
    const double path = drive_target(rig->array, pose_of(engine, index)).base + walls;
    return last_sound + llround(path * rig->frames_per_metre) + rig->ring + rig->ring_out;
}

size_t engine_tail(const Engine *engine)
{
    const int64_t now = (int64_t)engine->frames;
    int64_t end = 0;
    for (int i = 0; i < engine->track_count; i++) {
        const Input *input = &engine->tracks[i].input;
        const int64_t last_sound = input_is_pending(input) ? now + TICK : input->last_sound;
        const int64_t own = track_done(engine, i, last_sound);
        const int64_t room =
            i < engine->info.sources ? reverb_end(engine->reverb, i, last_sound) : 0;
        end = own > end ? own : end;
        end = room > end ? room : end;
    }
    end += end > 0 ? outputs_tail(engine->outputs) : 0;
    return end > now ? (size_t)(end - now) : 0;
}
