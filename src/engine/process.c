/* The audio thread. Nothing here allocates, locks, logs or touches a file.
 *
 * Time is cut into ticks of the engine's own clock. Control and motion act at a tick's start. The
 * caller's blocks cut ticks into stretches, each rendered in rounds once the inputs are in: every
 * track readies its beams, then the fan's waves do, and then every tile of loudspeakers sums them.
 */
#include "dsp/flush.h"
#include "engine/changes.h"
#include "engine/steer.h"

_Static_assert(MAX_SOURCES + REVERB_WAVES <= (int)MAX_JOBS &&
                   (MAX_SPEAKERS + MAX_SUBWOOFERS) / TILE <= (int)MAX_JOBS,
               "each source and each tile is a job");

/* Nepers a second: 20 dB. */
static const double METER_FALL = 2.3;

static void track_job(void *context, int track, int thread)
{
    Engine *engine = context;
    VoiceScratch *scratch = &engine->scratches[thread].voices;
    const Stretch *stretch = &engine->stretch;
    stopwatch_start(&scratch->watch);
    if (track + 1 < engine->track_count) {
        track_prefetch(&engine->tracks[track + 1], engine->tables);
    }
    track_render(&engine->tracks[track], scratch, stretch->tick_start, stretch->from, stretch->to);
}

static void wave_job(void *context, int wave, int thread)
{
    Engine *engine = context;
    VoiceScratch *scratch = &engine->scratches[thread].voices;
    const Stretch *stretch = &engine->stretch;
    stopwatch_start(&scratch->watch);
    track_render(&engine->fan.waves[wave], scratch, stretch->tick_start, stretch->from,
                 stretch->to);
}

static void render_fan(Engine *engine, Stopwatch *watch)
{
    const Stretch *stretch = &engine->stretch;
    const Steering steering = engine_steering(engine, stretch->tick_start);
    stopwatch_start(watch);
    fan_feed(&engine->fan, &steering, engine->tracks, engine->info.sources, stretch->from,
             stretch->to);
    stopwatch_lap(watch, STAGE_FILTERS);
    if (engine->fan.awake) {
        workers_run(engine->workers, wave_job, engine, engine->fan.count);
    }
}

/* Lists the sounding beams that reach a tile. */
static int beams_at(const Engine *engine, int tile, TileBeam *list)
{
    const uint32_t rendered = engine->tables->rendered[tile];
    const SoundingBeam *end = engine->sounding + engine->sounding_count;
    int count = 0;
    for (const SoundingBeam *beam = engine->sounding; beam < end; beam++) {
        const uint32_t active = beam->active[tile] & rendered;
        list[count] = (TileBeam){beam->planes, &beam->pairs[tile], active, beam->coarse};
        count += active != 0;
    }
    return count;
}

/* A good guess at where in the ring a tile starts to read. Its delays mostly run one way, so the
 * outer pairs span the rest. */
static int first_read(const TileBeam *beam, int ring)
{
    const int a = beam->pairs->start[__builtin_ctz(beam->active)];
    const int b = beam->pairs->start[TILE - 1 - __builtin_clz(beam->active)];
    const bool wraps = 2 * abs(a - b) > ring;
    return (a < b) != wraps ? a : b;
}

static void clear_sums(Scratch *scratch, const Stretch *stretch)
{
    const int frames = stretch->to - stretch->from;
    if (frames == TICK) {
        memset(scratch->sums, 0, sizeof scratch->sums);
        return;
    }
    for (int row = 0; row < TILE; row++) {
        memset(scratch->sums[row] + stretch->from, 0, sizeof(float) * frames);
    }
}

/* While one beam is summed, the next one's planes are fetched, and the pairs of the one after. */
static void sum_tile(const Engine *engine, int tile, Scratch *scratch)
{
    const EngineTables *tables = engine->tables;
    const Stretch *stretch = &engine->stretch;
    TileBeam *beams = scratch->beams;
    const int count = beams_at(engine, tile, beams);
    Mix mix = {.stride = tables->stride,
               .from = stretch->from,
               .to = stretch->to,
               .sums = scratch->sums,
               .ring = tables->ring};
    for (int i = 0; i < count; i++) {
        if (i + 2 < count) {
            prefetch(beams[i + 2].pairs, sizeof(Pairs));
        }
        if (i < TILE) {
            outputs_prefetch(engine->outputs, tile * TILE + i, stretch);
        }
        const TileBeam *next = &beams[i + 1 < count ? i + 1 : i];
        mix.next_planes = next->planes + mix.from;
        mix.next_coarse = next->coarse;
        mix.next = first_read(next, tables->ring);
        mix.active = beams[i].active;
        mix.planes = beams[i].planes;
        mix.coarse = beams[i].coarse;
        mix.pairs = beams[i].pairs;
        tables->kernel->mix(&mix);
    }
    for (int row = count; row < TILE; row++) {
        outputs_prefetch(engine->outputs, tile * TILE + row, stretch);
    }
}

static void tile_job(void *context, int tile, int thread)
{
    Engine *engine = context;
    Scratch *scratch = &engine->scratches[thread];
    if (!engine->tables->rendered[tile]) {
        return;
    }
    stopwatch_start(&scratch->voices.watch);
    clear_sums(scratch, &engine->stretch);
    sum_tile(engine, tile, scratch);
    filtering_add(engine->filtering, tile, thread, scratch->sums, &engine->stretch);
    stopwatch_lap(&scratch->voices.watch, STAGE_SUM);
    scratch->limited += outputs_finish(engine->outputs, tile, scratch->sums, &engine->stretch);
    stopwatch_lap(&scratch->voices.watch, STAGE_OUTPUTS);
}

static void list_beams(Engine *engine, int frames)
{
    engine->sounding_count = 0;
    for (int i = 0; i < engine->track_count; i++) {
        engine->sounding_count +=
            track_list(&engine->tracks[i], engine->sounding + engine->sounding_count);
    }
    for (uint64_t left = engine->fan.awake; left; left &= left - 1) {
        engine->sounding_count += track_list(&engine->fan.waves[__builtin_ctzll(left)],
                                             engine->sounding + engine->sounding_count);
    }
    uint64_t pairs = 0;
    for (int i = 0; i < engine->sounding_count; i++) {
        pairs += engine->sounding[i].pair_count;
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
    Stopwatch *watch = &engine->scratches[0].voices.watch;
    stopwatch_start(watch);
    if (from == 0) {
        steer_tick(engine, engine->rendered);
    }
    stopwatch_lap(watch, STAGE_MOTION);
    steer_inputs(engine);
    stopwatch_lap(watch, STAGE_FILTERS);
    workers_run(engine->workers, track_job, engine, engine->track_count);
    render_fan(engine, watch);
    list_beams(engine, frames);
    outputs_begin(engine->outputs, &engine->stretch);
    workers_run(engine->workers, tile_job, engine, engine->tables->tiles);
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

void engine_render(Engine *engine, float *const *outputs, size_t done, size_t end)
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

void engine_process(Engine *engine, const float *const *inputs, float *const *outputs,
                    size_t frames)
{
    const uint64_t mode = flush_denormals();
    if (engine->info.role == ROLE_FOLLOWER) {
        changes_apply_on_follower(engine);
        engine->role.follow(engine->role_state, inputs, outputs, frames);
    } else {
        engine->inputs = inputs;
        engine_render(engine, outputs, 0, frames);
        for (int i = 0; i < engine->info.sources; i++) {
            input_keep(&engine->tracks[i].input, inputs[i], frames);
        }
    }
    workers_rest(engine->workers);
    for (int i = 0; i < engine->info.threads; i++) {
        Scratch *scratch = &engine->scratches[i];
        count(&engine->limited, scratch->limited);
        count(&engine->designs, scratch->voices.designs);
        count(&engine->filtered, scratch->voices.filtered);
        scratch->limited = scratch->voices.designs = scratch->voices.filtered = 0;
    }
    flush_restore(mode);
}

/* The frame by which a track's input so far has left its beams. */
static int64_t track_done(const Engine *engine, int index, int64_t last_sound)
{
    const EngineTables *tables = engine->tables;
    const Track *track = &engine->tracks[index];
    if (track->awake || last_sound == track->input.last_sound) {
        return last_sound + track->reach + tables->ring_out;
    }
    /* A track that has yet to wake does not know its reach. */
    const double walls = 2 * vec_length(engine->space.half) * engine->acoustics.room.order;
    const double path = drive_target(tables->venue->main, engine_pose(engine, index)).base + walls;
    return last_sound + llround(path * tables->frames_per_metre) + tables->ring + tables->ring_out;
}

size_t engine_tail(const Engine *engine)
{
    const int64_t now = (int64_t)engine->frames;
    int64_t end = fan_end(&engine->fan, engine->tables);
    for (int i = 0; i < engine->track_count; i++) {
        const Input *input = &engine->tracks[i].input;
        const int64_t last_sound = input_is_pending(input) ? now + TICK : input->last_sound;
        const int64_t own = track_done(engine, i, last_sound);
        const int64_t room =
            i < engine->info.sources ? reverb_end(engine->reverb, i, last_sound) : 0;
        const int64_t filtered = filtering_end(engine->filtering, i, last_sound);
        end = own > end ? own : end;
        end = filtered > end ? filtered : end;
        end = room > end ? room : end;
    }
    end += end > 0 ? outputs_tail(engine->outputs) : 0;
    return end > now ? (size_t)(end - now) : 0;
}
