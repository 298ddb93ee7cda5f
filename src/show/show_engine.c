/* The show's clock, and how an engine is brought up to date. */
#include "show/show_state.h"

#include "base/clock.h"
#include "drive/preview.h"

#include <syslog.h>

enum { EVENTS_PER_TICK = 8192 };

double show_clock(const Show *show)
{
    if (show->engine) {
        const uint64_t frames = engine_frames(show->engine) - show->frame;
        return show->clock + (double)frames / engine_info(show->engine)->rate;
    }
    return show->started ? show->clock + clock_steady() - show->steady : show->clock;
}

double show_seconds(const Show *show)
{
    return show_clock(show) - show->scene_start;
}

static void note_time(Show *show)
{
    if (show->engine) {
        const uint64_t frame = engine_frames(show->engine);
        show->clock += (double)(frame - show->frame) / engine_info(show->engine)->rate;
        show->frame = frame;
    } else {
        show->clock = show_clock(show);
    }
    show->steady = clock_steady();
}

double show_next_event(const Show *show)
{
    if (!show->started || show->next_event >= show->scene->event_count) {
        return INFINITY;
    }
    return show->scene->events[show->next_event].time - show_seconds(show);
}

/* OSC refuses such a method, but a scene, a saved state or a new layout can bring one. */
static void warn_of_unsuited_methods(Show *show)
{
    for (int id = 1; show->layout && id <= show->source_count; id++) {
        const Method method = show->scene->sources[id - 1].source.method;
        Error why;
        if (!(show->judged & 1U << method) && !preview_method_suits(show->layout, method, &why)) {
            show_log(show, LOG_WARNING, "source %d and any like it play as WFS: %s", id, why.text);
        }
        show->judged |= 1U << method;
    }
}

void show_tick(Show *show)
{
    note_time(show);
    for (int i = 0; i < EVENTS_PER_TICK && show_next_event(show) <= 0; i++) {
        show_apply(show, &show->scene->events[show->next_event++].change, true);
    }
    warn_of_unsuited_methods(show);
}

static Vec planned_position(const Show *show, int id)
{
    const SceneSource *entry = &show->scene->sources[id - 1];
    if (entry->path) {
        return path_position(entry->path, show_seconds(show));
    }
    return show_glide_value(show, &show->glides[id - 1][KEY_POSITION], entry->source.position);
}

Vec show_position(const Show *show, int id)
{
    if (id < 1 || id > MAX_SOURCES) {
        return (Vec){0};
    }
    /* An engine that has not run yet has read none of its changes. */
    if (show->engine && id <= engine_info(show->engine)->sources && engine_frames(show->engine)) {
        return engine_source(show->engine, id).position;
    }
    return planned_position(show, id);
}

void show_send_path(Show *show, int id)
{
    const Path *path = show->scene->sources[id - 1].path;
    if (!show->engine || !path) {
        return;
    }
    if (!engine_send_path(show->engine, id, path, show_seconds(show), show->scene->transport)) {
        show_log(show, LOG_ERR, "source %d: no memory for its path", id);
    }
    show->staged = true;
}

void show_set_acoustics(Show *show, const Acoustics *acoustics)
{
    show->scene->acoustics = *acoustics;
    show->revision++;
    if (show->engine) {
        engine_send_acoustics(show->engine, acoustics);
        show->staged = true;
    }
}

/* A step to where the glide has come, then a glide for the rest of its time. */
static void resume_glide(Show *show, const ShowGlide *glide, Change change)
{
    const double left = show_glide_left(show, glide);
    if (left <= 0) {
        return;
    }
    Change step = change;
    step.value = show_glide_value(show, glide, change.value);
    if (change.kind == CHANGE_SOURCE && change.key == KEY_MUTE) {
        step.value.x = round(step.value.x);
    }
    engine_send(show->engine, &step);
    change.seconds = left;
    change.easing =
        glide->easing == EASE_IN_OUT || glide->easing == EASE_OUT ? EASE_OUT : EASE_LINEAR;
    engine_send(show->engine, &change);
}

static void resume_source_glides(Show *show, int id)
{
    static const SourceKey gliding[] = {KEY_POSITION, KEY_DIRECTION, KEY_GAIN_DB, KEY_MUTE};
    const Source *source = &show->scene->sources[id - 1].source;
    for (size_t i = 0; i < sizeof gliding / sizeof *gliding; i++) {
        const SourceKey key = gliding[i];
        const Change change = {CHANGE_SOURCE, id, key, .value = source_get(source, key)};
        resume_glide(show, &show->glides[id - 1][key], change);
    }
}

static void send_number(Show *show, ChangeKind kind, int index, double value)
{
    engine_send(show->engine, &(Change){kind, index, .value.x = value});
}

static void send_channel(Show *show, int number)
{
    const Channel *channel = &show->channels[number];
    send_number(show, CHANGE_SPEAKER_GAIN_DB, number, channel->trim.gain_db);
    send_number(show, CHANGE_SPEAKER_MUTE, number, channel->trim.mute);
    const double test = channel->test_end - show_clock(show);
    if (test > 0) {
        send_number(show, CHANGE_SPEAKER_TEST, number, test);
    }
}

void show_send_all(Show *show)
{
    if (!show->engine) {
        return;
    }
    if (!engine_send_scene(show->engine, show->scene, show_seconds(show))) {
        show_log(show, LOG_ERR, "no memory for the scene's paths");
    }
    for (int id = 1; id <= show->source_count; id++) {
        resume_source_glides(show, id);
    }
    const Change master = {CHANGE_MASTER_GAIN_DB, .value.x = show->master.gain_db};
    engine_send(show->engine, &master);
    resume_glide(show, &show->master_glide, master);
    send_number(show, CHANGE_MASTER_MUTE, 0, show->master.mute);
    for (int number = 1; number <= MAX_CHANNEL; number++) {
        if (show->channels[number].in_layout) {
            send_channel(show, number);
        }
    }
    show->staged = true;
}

void show_commit(Show *show)
{
    show->staged = show->staged && show->engine && !engine_commit(show->engine);
}

static void mark_channels(Show *show, const Speaker *speakers, int count)
{
    for (int i = 0; i < count; i++) {
        show->channels[speakers[i].channel].in_layout = true;
    }
}

void show_attach(Show *show, Engine *engine, const Layout *layout)
{
    /* The previous engine may be gone, so the steady clock covers the time since the last tick. */
    show->engine = NULL;
    note_time(show);
    show->engine = engine;
    show->frame = engine ? engine_frames(engine) : 0;
    show->started = show->started || engine;
    show->attachments++;

    show->judged = layout == show->layout ? show->judged : 0;
    show->layout = layout;
    for (int number = 1; number <= MAX_CHANNEL; number++) {
        show->channels[number].in_layout = false;
    }
    mark_channels(show, layout->speakers, layout->speaker_count);
    mark_channels(show, layout->subwoofers, layout->subwoofer_count);
    show_send_all(show);
    show_commit(show);
}
