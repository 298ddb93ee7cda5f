/* wfs render: a scene in a layout, to a sound file. */
#include "base/clock.h"
#include "formats/layout_file.h"
#include "formats/scene_file.h"
#include "formats/sound_output.h"
#include "model/sound.h"
#include "tool/advice.h"
#include "tool/commands.h"
#include "tool/headphones.h"
#include "tool/interrupt.h"
#include "tool/options.h"
#include "tool/output_name.h"
#include "tool/playback.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *layout_file, *scene_file, *out;
    double seconds;
    int rate, block, threads;
    ChannelRange channels;
    Headphones headphones;

    Layout *layout;
    Scene *scene;
    Engine *engine;
    Playback *playback;
} Render;

static bool check_output(const Render *render, Error *error)
{
    bool ok = output_name_is_wav(render->out, error) &&
              output_name_spares_layout(render->out, render->layout, error) &&
              output_name_differs(render->out, render->scene_file, error) &&
              output_name_differs(render->out, render->headphones.hrtf_file, error);
    for (int i = 0; ok && i < MAX_SOURCES; i++) {
        ok = output_name_differs(render->out, render->scene->sources[i].file, error) &&
             output_name_differs(render->out, render->scene->sources[i].filters, error);
    }
    for (size_t i = 0; ok && i < render->scene->event_count; i++) {
        const Sound *sound = render->scene->events[i].change.data;
        ok = !sound || output_name_differs(render->out, sound->file, error);
    }
    return ok;
}

static bool check_channels(const Render *render, Error *error)
{
    const int highest = render->layout->geometry.channels;
    const ChannelRange range =
        render->channels.last ? render->channels : (ChannelRange){1, highest};
    if (range.last > highest) {
        return error_set(error, "--channels: the layout ends at channel %d", highest);
    }
    const int count = range.last - range.first + 1;
    return count <= MAX_FILE_CHANNELS || render->headphones.wanted ||
           error_set(error,
                     "%d channels pass the limit of %d to a sound file; render them in parts, "
                     "starting with --channels %d-%d",
                     count, MAX_FILE_CHANNELS, range.first, range.first + MAX_FILE_CHANNELS - 1);
}

static bool check_length(const Render *render, Error *error)
{
    if (render->seconds > 0) {
        return true;
    }
    const int endless = playback_endless_source(render->playback);
    if (endless) {
        const Origin *origin = &render->scene->sources[endless - 1].origin;
        return error_at(error, render->scene_file, origin->line, origin->key,
                        "this source never ends; give a length with --seconds");
    }
    return playback_length(render->playback) > 0 ||
           error_at(error, render->scene_file, 0, NULL,
                    "nothing to play; give a source a \"file\" with sound in it");
}

static bool prepare(Render *render, Error *error)
{
    render->layout = layout_read(render->layout_file, error);
    render->scene = render->layout ? scene_read(render->scene_file, error) : NULL;
    if (!render->scene || !check_output(render, error) || !check_channels(render, error)) {
        return false;
    }
    render->scene->transport = false; /* offline, the transport rolls from 0 */
    render->rate = render->rate ? render->rate : playback_default_rate(render->scene);
    const int sources = scene_source_count(render->scene);
    const EngineOptions options = {.rate = render->rate,
                                   .sources = sources ? sources : 1,
                                   .first_channel = render->channels.first,
                                   .last_channel = render->channels.last,
                                   .threads = render->threads};
    render->engine = engine_new(render->layout, &options, error);
    if (render->engine) {
        render->playback =
            playback_new(render->scene, render->engine, (size_t)render->block, error);
    }
    return render->playback && check_length(render, error) &&
           headphones_start(&render->headphones, render->layout, engine_info(render->engine),
                            error);
}

static void show_progress(const Render *render, uint64_t done, uint64_t expected, double *shown)
{
    const double now = clock_steady();
    if (now - *shown >= 0.1) {
        *shown = now;
        fprintf(stderr, "\rRendering: %3.0f%%, %.1f s", fmin(100, 100.0 * done / expected),
                (double)done / render->rate);
    }
}

/* Returns the frames, and 0 at the end. */
static size_t render_block(Render *render, uint64_t limit, const float *const **channels)
{
    Headphones *headphones = &render->headphones;
    const size_t frames = headphones->drained ? 0 : playback_render(render->playback, limit);
    *channels = playback_outputs(render->playback);
    if (!headphones->wanted) {
        return frames;
    }
    headphones_hear(headphones, *channels, frames);
    *channels = headphones->outputs;
    return frames > 0 || limit ? frames : headphones_drain(headphones);
}

static bool write_all(Render *render, SoundOutput *output, Error *error)
{
    const uint64_t limit =
        render->seconds > 0 ? (uint64_t)llround(render->seconds * render->rate) : 0;
    const uint64_t expected = limit ? limit : playback_length(render->playback);
    const bool terminal = isatty(STDERR_FILENO);
    double shown = 0;
    bool ok = true;
    size_t frames = 0;
    const float *const *channels = NULL;
    while (ok && !interrupt_came() && (frames = render_block(render, limit, &channels)) > 0) {
        ok = sound_output_write(output, channels, frames, error);
        if (terminal) {
            show_progress(render, engine_frames(render->engine), expected, &shown);
        }
    }
    if (terminal) {
        fputs("\r\033[K", stderr);
    }
    return ok &&
           (!interrupt_came() || error_at(error, render->out, 0, NULL, "interrupted; not written"));
}

static void print_warnings(const Render *render)
{
    cJSON *advice = cJSON_CreateArray();
    if (advice) {
        advise_on_methods(render->scene, render->layout, advice);
        advise_on_sends(render->scene, render->layout, advice);
        for (const cJSON *line = advice->child; line; line = line->next) {
            fprintf(stderr, "wfs: warning: %s\n", line->valuestring);
        }
        cJSON_Delete(advice);
    }
    for (int id = 1; id <= MAX_SOURCES; id++) {
        const SceneSource *source = &render->scene->sources[id - 1];
        const char *problem = playback_problem(render->playback, id);
        if (problem) {
            fprintf(stderr, "wfs: warning: %s\n", problem);
        } else if (source->present && !source->file && !source->has_file_events) {
            fprintf(stderr, "wfs: warning: source %d has no \"file\", so it is silent\n", id);
        }
    }
    const EngineCounters counters = engine_counters(render->engine);
    if (counters.limited ||
        (render->headphones.wanted && binaural_limited(render->headphones.binaural))) {
        fputs("wfs: warning: the limiters held peaks down; lower the sources' gain_db\n", stderr);
    }
    if (counters.shortages) {
        fputs("wfs: warning: some sources went without reflections, width or their method, for "
              "lack of spare beams; use fewer of these at a time\n",
              stderr);
    }
    if (counters.nonfinite) {
        fprintf(stderr, "wfs: warning: %llu input samples were not numbers, and were silenced\n",
                (unsigned long long)counters.nonfinite);
    }
}

static int run(Render *render)
{
    Error error;
    if (!prepare(render, &error)) {
        return report_error(&error, EXIT_USAGE);
    }
    interrupt_catch();
    const int channels = render->headphones.wanted ? EARS : engine_info(render->engine)->channels;
    SoundOutput *output = sound_output_open(render->out, channels, render->rate, &error);
    if (!output || !write_all(render, output, &error)) {
        sound_output_discard(output);
        return report_error(&error, EXIT_FAILED);
    }
    if (!sound_output_finish(output, &error)) {
        return report_error(&error, EXIT_FAILED);
    }
    print_warnings(render);
    return 0;
}

int render_main(int argc, char **argv)
{
    Render render = {.block = 1024, .threads = 1};
    const Option options[] = {
        {"layout", "FILE", "the venue", .text = &render.layout_file, .required = true},
        {"scene", "FILE", "the sources", .text = &render.scene_file, .required = true},
        {"out", "FILE", "the WAV file to write", .text = &render.out, .required = true},
        {"seconds", "S", "write exactly this long; needed if a source never ends",
         .number = &render.seconds, .low = 0.001, .high = 1e7},
        {"channels", "A-B", "write only these channels", .channels = &render.channels},
        {"rate", "HZ", "sample rate (default: that of the first sound file, or 48000)",
         .integer = &render.rate, .low = MIN_RATE, .high = MAX_RATE},
        {"threads", "N", "threads to render with (default 1)", .integer = &render.threads, .low = 1,
         .high = MAX_THREADS},
        {"block", "N", "frames for each call of the engine (default 1024)",
         .integer = &render.block, .low = 1, .high = MAX_PERIOD},
        {"binaural", NULL, "write what a listener would hear, for headphones",
         .flag = &render.headphones.wanted},
        {"seat", "X,Y[,Z]", "where that listener's head is (default: the reference)",
         .vector = &render.headphones.seat, .given = &render.headphones.has_seat},
        {"azimuth", "DEG", "where it faces, to the left of front (default 0)",
         .number = &render.headphones.azimuth, .low = -360, .high = 360,
         .given = &render.headphones.has_azimuth},
        {"hrtf", "FILE", "its responses, as SOFA (default: libmysofa's KEMAR)",
         .text = &render.headphones.hrtf_file},
        {0},
    };
    const Usage usage = {"render", NULL,
                         "Renders a scene with the daemon's engine, to 32-bit float WAV with one\n"
                         "channel for each output, until the last sound has left the loudspeakers.",
                         options};
    int status = 0;
    if (!options_parse(&usage, &argc, argv, &status)) {
        return status;
    }
    status = run(&render);
    headphones_end(&render.headphones);
    playback_free(render.playback);
    if (render.engine) {
        engine_free(render.engine);
    }
    scene_free(render.scene);
    layout_free(render.layout);
    if (status != 0) {
        interrupt_pass_on();
    }
    return status;
}
