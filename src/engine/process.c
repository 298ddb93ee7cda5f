/* The audio thread. Nothing here allocates, locks, logs or touches a file.
 *
 * Time is cut into ticks of the engine's own clock. Control and motion act at a tick's start. The
 * caller's blocks cut ticks into stretches, each rendered in two rounds: first every source
 * readies its beams, then every tile of loudspeakers sums them. */
#include "dsp/farrow.h"
#include "dsp/flush.h"
#include "engine/state.h"
#include "model/units.h"

_Static_assert((int)MAX_SOURCES <= (int)MAX_JOBS &&
                   (MAX_SPEAKERS + MAX_SUBWOOFERS) / TILE <= (int)MAX_JOBS,
               "each source and each tile is a job");

/* Nepers a second: 20 dB. */
static const double METER_FALL = 2.3;

static void apply_change(Engine *engine, const Change *change, const Moment *moment)
{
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
            engine->acoustics = *message.acoustics;
            mailbox_return(engine->mailbox, message.acoustics);
        }
    }
}

static double transport_at(const Engine *engine, int64_t frame)
{
    const double elapsed = (double)(frame - engine->transport.frame) / engine->info.rate;
    return engine->transport.seconds + (engine->transport.rolling ? elapsed : 0);
}

static void begin_tick(Engine *engine, int64_t start)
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
                       .fresh = start == 0};
    engine->transport.located = false;
    for (int i = 0; i < engine->info.sources; i++) {
        const Pose *pose = &engine->motions[i].pose;
        motion_advance(&engine->motions[i], &tick);
        track_steer(&engine->tracks[i], rig, &engine->pool, pose, start);
        atomic_store_explicit(&engine->positions[i].x, pose->position.x, memory_order_relaxed);
        atomic_store_explicit(&engine->positions[i].y, pose->position.y, memory_order_relaxed);
        atomic_store_explicit(&engine->positions[i].z, pose->position.z, memory_order_relaxed);
    }
}

static void source_job(void *context, int source, int thread)
{
    Engine *engine = context;
    const Stretch *stretch = &engine->stretch;
    Bench *bench = &engine->benches[thread];
    Track *track = &engine->tracks[source];
    stopwatch_start(&bench->watch);
    bench->nonfinite +=
        input_take(&track->input, engine->inputs[source], engine->input_offset,
                   stretch->tick_start + stretch->from, stretch->to - stretch->from, stretch->fall);
    stopwatch_lap(&bench->watch, STAGE_FILTERS);
    track_render(track, engine->rig, &bench->work, &bench->watch, stretch->tick_start, stretch->to);
}

static VECTORISED void tile_job(void *context, int tile, int thread)
{
    static const float silence[LANES];
    Engine *engine = context;
    const Rig *rig = engine->rig;
    const Stretch *stretch = &engine->stretch;
    Bench *bench = &engine->benches[thread];
    if (!rig->rendered[tile]) {
        return;
    }
    stopwatch_start(&bench->watch);
    for (int n = stretch->from; n < stretch->to; n += LANES) {
        for (int row = 0; row < TILE; row++) {
            lanes_copy(bench->sums[row] + n, silence);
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

static void count(_Atomic uint64_t *counter, uint64_t more)
{
    const uint64_t before = atomic_load_explicit(counter, memory_order_relaxed);
    atomic_store_explicit(counter, before + more, memory_order_relaxed);
}

static void list_beams(Engine *engine, int frames)
{
    engine->sounding_count = 0;
    for (int i = 0; i < engine->info.sources; i++) {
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
    if (from == 0) {
        stopwatch_start(&engine->benches[0].watch);
        begin_tick(engine, engine->rendered);
        stopwatch_lap(&engine->benches[0].watch, STAGE_MOTION);
    }
    workers_run(engine->workers, source_job, engine, engine->info.sources);
    list_beams(engine, frames);
    outputs_begin(engine->outputs, &engine->stretch);
    workers_run(engine->workers, tile_job, engine, engine->rig->tiles);
    engine->rendered += frames;
    return frames;
}

static void copy_spare(const Engine *engine, float *const *outputs, size_t offset, size_t first,
                       size_t frames)
{
    for (int i = 0; frames > 0 && i < engine->info.channels; i++) {
        if (outputs[i]) {
            memcpy(outputs[i] + offset, engine->spare_rows[i] + first, sizeof(float) * frames);
        }
    }
}

void engine_process(Engine *engine, const float *const *inputs, float *const *outputs,
                    size_t frames)
{
    const uint64_t mode = flush_denormals();
    const size_t ahead = (size_t)engine->rendered - engine->frames;
    size_t done = ahead < frames ? ahead : frames;
    copy_spare(engine, outputs, 0, LANES - ahead, done);

    engine->inputs = inputs;
    while (done < frames) {
        const size_t whole = (frames - done) / LANES * LANES;
        engine->input_offset = done;
        if (whole > 0) {
            done += render_stretch(engine, outputs, done, whole);
        } else {
            render_stretch(engine, engine->spare_rows, 0, LANES);
            copy_spare(engine, outputs, done, 0, frames - done);
            done = frames;
        }
    }
    workers_rest(engine->workers);

    for (int i = 0; i < engine->info.sources; i++) {
        input_keep(&engine->tracks[i].input, inputs[i], frames);
    }
    for (int i = 0; i < engine->info.threads; i++) {
        count(&engine->limited, engine->benches[i].limited);
        count(&engine->nonfinite, engine->benches[i].nonfinite);
        engine->benches[i].limited = engine->benches[i].nonfinite = 0;
    }
    count(&engine->frames, frames);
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

size_t engine_tail(const Engine *engine)
{
    const Rig *rig = engine->rig;
    const int64_t now = (int64_t)engine->frames;
    int64_t end = 0;
    for (int i = 0; i < engine->info.sources; i++) {
        const Track *track = &engine->tracks[i];
        int64_t own = track_end(track, rig);
        if (input_is_pending(&track->input)) {
            /* A track that has yet to wake does not know its reach. */
            const Target target = drive_target(rig->array, &engine->motions[i].pose);
            const int64_t guess = llround(target.base * rig->frames_per_metre) + rig->ring;
            own = now + TICK + (track->awake ? track->reach : guess) + rig->ring_out;
        }
        end = own > end ? own : end;
    }
    end += end > 0 ? outputs_tail(engine->outputs) : 0;
    return end > now ? (size_t)(end - now) : 0;
}
