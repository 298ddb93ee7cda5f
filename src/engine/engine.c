/* Makes an engine, and everything else that the audio thread does not do. */
#include "base/shared.h"
#include "dsp/limiter.h"
#include "engine/meter.h"
#include "engine/state.h"

static bool check_options(const Layout *layout, const EngineOptions *options, Error *error)
{
    if (!(options->rate >= MIN_RATE && options->rate <= MAX_RATE)) {
        return error_set(error, "the sample rate is %g Hz; use %d to %d", options->rate, MIN_RATE,
                         MAX_RATE);
    }
    if (options->sources < 1 || options->sources > MAX_SOURCES) {
        return error_set(error, "%d sources; use 1 to %d", options->sources, MAX_SOURCES);
    }
    if (options->threads < 0 || options->threads > MAX_THREADS) {
        return error_set(error, "%d threads; use 1 to %d", options->threads, MAX_THREADS);
    }
    if ((options->first_channel != 0 || options->last_channel != 0) &&
        (options->first_channel < 1 || options->last_channel < options->first_channel ||
         options->last_channel > layout->geometry.channels)) {
        return error_set(error, "channels %d-%d are not all in the layout, which has 1-%d",
                         options->first_channel, options->last_channel, layout->geometry.channels);
    }
    if (!kernel_find(options->kernel)) {
        return error_set(error, "kernel \"%.40s\" does not run here; the best that does is \"%s\"",
                         options->kernel, kernel_find(NULL)->name);
    }
    return true;
}

static bool make_sources(Engine *engine)
{
    const int count = engine->info.sources;
    engine->motions = lanes_alloc(count, sizeof(Motion));
    engine->track_count = count + REVERB_WAVES;
    engine->tracks = lanes_alloc(engine->track_count, sizeof(Track));
    engine->positions = lanes_alloc(count, sizeof(SharedVec));
    engine->reverb = reverb_new(engine->tables, count);
    engine->beds = beds_new(engine->tables, engine->motions, engine->tracks, count);
    const size_t history = sizeof(float) * engine->tables->history;
    const bool made = arena_init(&engine->histories, engine->track_count * arena_room(history)) &&
                      engine->motions && engine->tracks && engine->positions && engine->reverb &&
                      engine->beds &&
                      pool_init(&engine->pool, engine->tables, VOICES * count,
                                REVERB_WAVES + fan_size(engine->tables->venue));
    for (int i = 0; made && i < engine->track_count; i++) {
        if (i < count) {
            motion_init(&engine->motions[i]);
        }
        engine->tracks[i].number = i;
        input_init(&engine->tracks[i].input, arena_take(&engine->histories, history),
                   engine->tables->history);
    }
    engine->sounding = lanes_alloc(engine->pool.count, sizeof(SoundingBeam));
    return made && engine->sounding;
}

static bool make_channels(Engine *engine, double ceiling_db)
{
    const EngineInfo *info = &engine->info;
    engine->outputs = outputs_new(engine->tables, info->first_channel, info->channels, ceiling_db);
    engine->filtering = filtering_new(engine->tables, info->sources, info->threads);
    engine->spare = lanes_alloc((size_t)engine->output_count * LANES, sizeof(float));
    engine->spare_rows = lanes_alloc(engine->output_count, sizeof(float *));
    for (int i = 0; engine->spare && engine->spare_rows && i < engine->output_count; i++) {
        engine->spare_rows[i] = engine->spare + i * LANES;
    }
    return engine->outputs && engine->filtering && engine->spare && engine->spare_rows;
}

static bool make_role(Engine *engine, const Layout *layout, const EngineRole *role)
{
    EngineInfo *info = &engine->info;
    engine->output_count = info->channels;
    if (!role) {
        return true;
    }
    engine->role = *role;
    info->role = role->role;
    info->link_ports = role->link_ports(info->sources, engine->track_count);
    engine->output_count += role->role == ROLE_LEADER ? info->link_ports : 0;
    engine->role_state = role->make(engine, layout, &engine->agreed);
    return engine->role_state;
}

static bool make_threads(Engine *engine, const EngineOptions *options)
{
    engine->scratches = lanes_alloc(engine->info.threads, sizeof(Scratch));
    bool made = engine->scratches;
    for (int i = 0; made && i < engine->info.threads; i++) {
        VoiceScratch *voices = &engine->scratches[i].voices;
        voices->tables = engine->tables;
        voices->fan = &engine->fan.geometry;
        voices->watch.on = options->profile;
        engine->scratches[i].beams = lanes_alloc(engine->pool.count, sizeof(TileBeam));
        made = work_init(&voices->work, engine->tables->venue) && engine->scratches[i].beams;
    }
    engine->workers =
        workers_new(engine->info.threads, options->priority, &engine->info.priority_refused);
    return made && engine->workers;
}

/* The plane waves of the reverberation and the fan never move, so their filters are designed now.
 */
static bool make_waves(Engine *engine)
{
    const Steering steering = engine_steering(engine, 0);
    VoiceScratch *scratch = &engine->scratches[0].voices;
    for (int i = 0; i < REVERB_WAVES; i++) {
        const Pose pose = reverb_pose(i);
        track_fix(&engine->tracks[engine->info.sources + i], &steering, scratch, &pose);
    }
    const bool made = fan_init(&engine->fan, &steering, scratch);
    scratch->designs = 0;
    return made;
}

Engine *engine_new(const Layout *layout, const EngineOptions *options, Error *error)
{
    if (!check_options(layout, options, error)) {
        return NULL;
    }
    const Kernel *kernel = kernel_find(options->kernel);
    const int first = options->first_channel ? options->first_channel : 1;
    const int last = options->last_channel ? options->last_channel : layout->geometry.channels;
    Engine *engine = calloc(1, sizeof *engine);
    if (engine) {
        engine->info = (EngineInfo){.rate = options->rate,
                                    .sources = options->sources,
                                    .first_channel = first,
                                    .channels = last - first + 1,
                                    .all_channels = layout->geometry.channels,
                                    .threads = options->threads ? options->threads : 1,
                                    .kernel = kernel->name};
        engine->acoustics = acoustics_default();
        engine->tables = tables_new(layout, options->rate, kernel, first, last);
        engine->mailbox =
            mailbox_new(options->sources, layout->geometry.channels, ENGINE_SCHEDULE_SIZE);
    }
    if (!engine || !engine->tables || !engine->mailbox || !make_sources(engine) ||
        !make_role(engine, layout, options->role) || !make_channels(engine, options->ceiling_db) ||
        !make_threads(engine, options) || !make_waves(engine)) {
        engine_free(engine);
        error_set(error, "out of memory or threads for %d sources and %d loudspeakers",
                  options->sources, layout->speaker_count);
        return NULL;
    }
    const EngineTables *tables = engine->tables;
    engine->info.subwoofer_delay = tables->prefilter_delay;
    engine->info.latency =
        INPUT_DELAY + FARROW_DELAY + LIMITER_DELAY + tables->prefilter_delay +
        (engine->info.role == ROLE_FOLLOWER ? LINK_DELAY : 0) +
        (int)lround((tables->venue->predelay + tables->venue->lift) * tables->frames_per_metre);
    return engine;
}

void engine_free(Engine *engine)
{
    if (!engine) {
        return;
    }
    workers_free(engine->workers);
    if (engine->role_state) {
        engine->role.release(engine->role_state);
    }
    for (int i = 0; engine->scratches && i < engine->info.threads; i++) {
        work_release(&engine->scratches[i].voices.work);
        free(engine->scratches[i].beams);
    }
    arena_release(&engine->histories);
    fan_release(&engine->fan);
    beds_free(engine->beds);
    reverb_free(engine->reverb);
    pool_release(&engine->pool);
    outputs_free(engine->outputs);
    filtering_free(engine->filtering);
    mailbox_free(engine->mailbox);
    tables_free(engine->tables);
    free(engine->scratches);
    free(engine->motions);
    free(engine->tracks);
    free(engine->positions);
    free(engine->sounding);
    free(engine->spare);
    free(engine->spare_rows);
    free(engine);
}

const EngineInfo *engine_info(const Engine *engine)
{
    return &engine->info;
}

void engine_send(Engine *engine, const Change *change)
{
    mailbox_stage(engine->mailbox, change);
}

/* Takes over the change's data. */
static bool send_data(Engine *engine, const Change *change)
{
    if (change->data) {
        engine_send(engine, change);
        shared_drop(change->data);
    }
    return change->data;
}

bool engine_send_acoustics(Engine *engine, const Acoustics *acoustics)
{
    return send_data(
        engine, &(Change){CHANGE_ACOUSTICS, .data = shared_copy(acoustics, sizeof *acoustics)});
}

bool engine_send_path(Engine *engine, int id, const Path *path, double seconds, bool transport)
{
    return send_data(engine, &(Change){CHANGE_PATH, id, .value.x = transport, .elapsed = seconds,
                                       .data = path_copy(path)});
}

bool engine_send_scene(Engine *engine, const Scene *scene, double seconds)
{
    bool whole = engine_send_acoustics(engine, &scene->acoustics);
    for (int id = 1; id <= engine->info.sources; id++) {
        const SceneSource *source = &scene->sources[id - 1];
        for (int key = 0; key < KEY_COUNT; key++) {
            if (key != KEY_POSITION || !source->path) {
                engine_send(engine, &(Change){.kind = CHANGE_SOURCE,
                                              .index = id,
                                              .key = key,
                                              .value = source_get(&source->source, key)});
            }
        }
        if (source->sends) {
            engine_send(engine, &(Change){CHANGE_SENDS, id, .data = source->sends});
        }
        if (source->path) {
            whole = engine_send_path(engine, id, source->path, seconds, scene->transport) && whole;
        }
    }
    return whole;
}

bool engine_admit_filters(Engine *engine, int id, const Filters *filters)
{
    return id < 1 || id > engine->info.sources ||
           filtering_admit(engine->filtering, id - 1, filters);
}

void engine_tidy(Engine *engine)
{
    filtering_tidy(engine->filtering);
}

bool engine_commit(Engine *engine)
{
    return mailbox_commit(engine->mailbox);
}

bool engine_has_room(const Engine *engine, size_t count)
{
    return mailbox_has_room(engine->mailbox, count);
}

bool engine_schedule(Engine *engine, const Change *changes, size_t count, uint64_t frame)
{
    bool queued = engine_has_room(engine, count);
    for (size_t i = 0; queued && i < count; i++) {
        queued = mailbox_schedule(engine->mailbox, &changes[i], (int64_t)frame);
    }
    return queued;
}

uint64_t engine_frames(const Engine *engine)
{
    return atomic_load(&engine->frames);
}

SourceReading engine_source(const Engine *engine, int id)
{
    if (id < 1 || id > engine->info.sources) {
        return (SourceReading){0};
    }
    const Input *input = &engine->tracks[id - 1].input;
    const SharedVec *position = &engine->positions[id - 1];
    return (SourceReading){.position = {position->x, position->y, position->z},
                           .input = meter_read(&input->before),
                           .level = meter_read(&input->after),
                           .heard = input->heard};
}

float engine_channel_level(const Engine *engine, int channel)
{
    return outputs_level(engine->outputs, channel - engine->info.first_channel);
}

EngineCounters engine_counters(const Engine *engine)
{
    return (EngineCounters){.limited = engine->limited,
                            .nonfinite = engine->nonfinite,
                            .pairs = engine->pairs,
                            .shortages = engine->pool.shortages,
                            .designs = engine->designs,
                            .filtered = engine->filtered};
}

void engine_profile(const Engine *engine, double shares[STAGE_COUNT])
{
    double total = 0;
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        shares[stage] = 0;
        for (int i = 0; i < engine->info.threads; i++) {
            shares[stage] += (double)engine->scratches[i].voices.watch.nanoseconds[stage];
        }
        total += shares[stage];
    }
    for (int stage = 0; total > 0 && stage < STAGE_COUNT; stage++) {
        shares[stage] /= total;
    }
}
