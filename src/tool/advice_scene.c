#include "drive/preview.h"
#include "engine/filters.h"
#include "formats/fir_file.h"
#include "tool/advice.h"
#include "tool/playback.h"

static const double FAR = 1000; /* metres from the reference */

static void advise_on_file(const Scene *scene, int id, cJSON *warnings)
{
    const SceneSource *source = &scene->sources[id - 1];
    Error error;
    SoundInput *input = playback_open_input(scene, id, MIN_RATE, &error);
    if (!input) {
        advise(warnings, NULL, NULL, "%s", error.text);
        return;
    }
    const uint64_t length = sound_input_length(input);
    if (length > 0 && length != SOUND_ENDLESS) {
        /* A compressed file shows that it is cut only when its end is read. */
        float last = 0;
        sound_input_seek(input, length - 1);
        sound_input_read(input, &last, 1);
    }
    if (sound_input_problem(input)) {
        advise(warnings, scene->file, &source->origin, "%s", sound_input_problem(input));
    } else if (length == 0) {
        advise(warnings, scene->file, &source->origin, "%s holds no sound", source->file);
    }
    sound_input_close(input);
}

static void advise_on_filters(const Scene *scene, const SceneSource *source, const Layout *layout,
                              cJSON *warnings)
{
    Error error;
    FirSet *set = fir_file_read(source->filters, MAX_FILTER_TAPS, &error);
    if (!set || (layout && !filters_suit(set->channels, layout->geometry.channels, source->filters,
                                         &error))) {
        advise(warnings, scene->file, &source->origin, "it is silent without its filters: %s",
               error.text);
    }
    free(set);
}

static double top_speed(const Path *path)
{
    if (path->kind == PATH_CIRCLE) {
        return 2 * M_PI * path->circle.radius / fabs(path->circle.period);
    }
    double speed = 0;
    for (const PathPoint *point = path->points; point + 1 < path->points + path->count; point++) {
        if (point[1].time > point->time) {
            const double metres = vec_distance(point->position, point[1].position);
            speed = fmax(speed, metres / (point[1].time - point->time));
        }
    }
    return speed;
}

static void advise_on_place(const Scene *scene, const SceneSource *source, const Layout *layout,
                            cJSON *warnings)
{
    const Source *settings = &source->source;
    const Vec reference = layout ? layout->reference : (Vec){0};
    const char *text = NULL;
    /* What a partial scene leaves out, the running show may have. */
    const bool aimless = !scene->partial && vec_length(settings->direction) == 0;
    const bool placeless = !scene->partial && !source->placed;
    if (settings->type == SOURCE_PLANE && aimless) {
        text = "a plane wave with no \"direction\"; add where it travels, as [0, -1]";
    } else if (settings->type == SOURCE_CENTER && aimless) {
        text = "a center channel with no \"direction\"; add where it travels, as [0, -1]";
    } else if (settings->directivity > 0 && aimless) {
        text = "it has \"directivity\" but no \"direction\", so it is omni; add where it faces";
    } else if (settings->diffusion && settings->method != METHOD_WFS) {
        text = "\"diffusion\" works only with the method \"wfs\"; remove one of them";
    } else if (placeless && source->file && settings->type == SOURCE_POINT) {
        text = "it has a file but no place; add \"position\" or \"path\"";
    } else if (vec_distance(settings->position, reference) > FAR) {
        text = "it is over a kilometre away; positions are in metres";
    } else if (source->path && top_speed(source->path) > (layout ? layout->speed_of_sound : 343)) {
        text =
            "its path is faster than sound; give it more time, or two points at one time to jump";
    }
    if (text) {
        advise(warnings, scene->file, &source->origin, "%s", text);
    }
}

void advise_on_methods(const Scene *scene, const Layout *layout, cJSON *warnings)
{
    Error why;
    for (int id = 1; id <= MAX_SOURCES; id++) {
        const SceneSource *source = &scene->sources[id - 1];
        if (source->present && !preview_method_suits(layout, source->source.method, &why)) {
            advise(warnings, scene->file, &source->origin, "it plays as WFS here: %s", why.text);
        }
    }
    bool told[METHOD_COUNT] = {false};
    for (size_t i = 0; i < scene->event_count; i++) {
        const Change *change = &scene->events[i].change;
        if (change->kind != CHANGE_SOURCE || change->key != KEY_METHOD) {
            continue;
        }
        const Method method = (Method)change->value.x;
        if (!told[method] && !preview_method_suits(layout, method, &why)) {
            advise(warnings, scene->file, NULL, "events: from %g s source %d plays as WFS here: %s",
                   scene->events[i].time, change->index, why.text);
        }
        told[method] = true;
    }
}

void advise_on_sends(const Scene *scene, const Layout *layout, cJSON *warnings)
{
    const Sends *last = NULL; /* a bed's channels share theirs */
    for (int id = 1; id <= MAX_SOURCES; id++) {
        const SceneSource *source = &scene->sources[id - 1];
        for (int i = 0; source->sends && source->sends != last && i < source->sends->count; i++) {
            const char *name = source->sends->list[i].array;
            if (layout_find_array(layout, name) < 0) {
                advise(warnings, scene->file, &source->origin,
                       "sends: the layout has no array \"%s\", so that send is ignored", name);
            }
        }
        last = source->sends;
    }
    for (const SceneEvent *event = scene->events; event < scene->events + scene->event_count;
         event++) {
        const char *name = event->change.kind == CHANGE_SENDS
                               ? layout_missing_array(layout, event->change.data)
                               : NULL;
        if (name) {
            advise(warnings, scene->file, NULL,
                   "events: the layout has no array \"%s\", so the send at %g s is ignored", name,
                   event->time);
            break;
        }
    }
}

void advise_on_scene(const Scene *scene, const Layout *layout, cJSON *warnings)
{
    if (layout) {
        advise_on_methods(scene, layout, warnings);
        advise_on_sends(scene, layout, warnings);
        advise_on_room(scene, layout, warnings);
    }
    int past_bed = 0; /* one warning does for all of a bed's channels */
    for (int id = 1; id <= MAX_SOURCES; id++) {
        const SceneSource *source = &scene->sources[id - 1];
        past_bed = id < past_bed ? past_bed : id + advise_on_bed(scene, id, warnings);
        if (source->file && id >= past_bed) {
            advise_on_file(scene, id, warnings);
        }
        if (source->filters) {
            advise_on_filters(scene, source, layout, warnings);
        } else if (source->present) {
            advise_on_place(scene, source, layout, warnings);
        }
    }
    for (size_t i = 0; i < scene->event_count; i++) {
        const SceneEvent *event = &scene->events[i];
        if (event->change.kind == CHANGE_SOURCE &&
            !scene->sources[event->change.index - 1].present) {
            advise(warnings, scene->file, NULL,
                   "events: the one at %g s is for source %d, which \"sources\" does not list",
                   event->time, event->change.index);
            break;
        }
    }
}
