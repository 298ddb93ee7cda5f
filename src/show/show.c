#include "show/show_state.h"

#include "formats/text.h"
#include "model/axes.h"
#include "model/units.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>

Show *show_new(const Scene *scene, int sources, const ShowHost *host)
{
    Show *show = calloc(1, sizeof *show);
    if (!show) {
        return NULL;
    }
    show->scene = scene ? scene_copy(scene) : scene_new();
    if (!show->scene) {
        free(show);
        return NULL;
    }
    show->host = host ? *host : (ShowHost){0};
    show_set_source_count(show, sources);
    return show;
}

void show_free(Show *show)
{
    if (show) {
        scene_free(show->scene);
        free(show);
    }
}

void show_set_source_count(Show *show, int sources)
{
    show->source_count = (int)clamp(sources, 1, MAX_SOURCES);
}

void show_log(const Show *show, int priority, const char *format, ...)
{
    if (!show->host.log) {
        return;
    }
    char line[sizeof(Error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    text_clean(line, sizeof line, line);
    show->host.log(show->host.context, priority, line);
}

double show_glide_left(const Show *show, const ShowGlide *glide)
{
    return glide->seconds > 0 ? fmax(glide->start + glide->seconds - show_clock(show), 0) : 0;
}

Vec show_glide_value(const Show *show, const ShowGlide *glide, Vec to)
{
    const double left = show_glide_left(show, glide);
    return left > 0
               ? glide_value(&(Glide){glide->from, to, glide->start, glide->seconds, glide->easing},
                             show_clock(show))
               : to;
}

/* Returns whether the change makes a difference. */
static bool restart_glide(const Show *show, ShowGlide *glide, Vec target, const Change *change)
{
    const bool differs = !vec_same(target, change->value) || show_glide_left(show, glide) > 0;
    const Vec from = show_glide_value(show, glide, target);
    *glide = (ShowGlide){from, show_clock(show), change->seconds, change->easing};
    return differs;
}

static bool apply_to_source(Show *show, const Change *change)
{
    SceneSource *entry = &show->scene->sources[change->index - 1];
    bool differs = !entry->present;
    entry->present = true;
    if (change->key == KEY_POSITION && entry->path) {
        entry->source.position = show_position(show, change->index);
        shared_drop(entry->path);
        entry->path = NULL;
        differs = true;
    }
    if (change->key == KEY_POSITION ||
        (change->key == KEY_DIRECTION && vec_length(change->value) > 0)) {
        differs = differs || !entry->placed;
        entry->placed = true;
    }
    const Vec before = source_get(&entry->source, change->key);
    ShowGlide *glide = &show->glides[change->index - 1][change->key];
    differs = restart_glide(show, glide, before, change) || differs;
    source_set(&entry->source, change->key, change->value);
    if (change->key == KEY_LOOP && before.x != change->value.x && show->host.media) {
        show->host.media(show->host.context, change->index, false);
    }
    return differs;
}

static bool apply_to_trim(Trim *trim, bool mute, double value)
{
    const Trim before = *trim;
    if (mute) {
        trim->mute = value != 0;
    } else {
        trim->gain_db = value;
    }
    return trim->mute != before.mute || trim->gain_db != before.gain_db;
}

static bool apply_to_state(Show *show, const Change *change)
{
    const double value = change->value.x;
    switch (change->kind) {
    case CHANGE_SOURCE:
        return apply_to_source(show, change);
    case CHANGE_MASTER_GAIN_DB:
        restart_glide(show, &show->master_glide, (Vec){show->master.gain_db, 0, 0}, change);
        return apply_to_trim(&show->master, false, value);
    case CHANGE_MASTER_MUTE:
        return apply_to_trim(&show->master, true, value);
    case CHANGE_SPEAKER_TEST:
        show->channels[change->index].test_end = show_clock(show) + value;
        return true;
    default:
        return apply_to_trim(&show->channels[change->index].trim,
                             change->kind == CHANGE_SPEAKER_MUTE, value);
    }
}

void show_apply(Show *show, const Change *change, bool send)
{
    if (apply_to_state(show, change)) {
        show->revision++;
        if (show->observe) {
            show->observe(show->observer, change);
        }
    }
    if (send && show->engine) {
        engine_send(show->engine, change);
        show->staged = true;
    }
}

void show_rename(Show *show, int id, const char *name)
{
    SceneSource *entry = &show->scene->sources[id - 1];
    text_clean(entry->name, sizeof entry->name, name);
    entry->present = true;
    show->revision++;
}

Group *groups_find(Groups *groups, const char *name)
{
    for (int i = 0; i < groups->count; i++) {
        if (strcmp(groups->list[i].config.name, name) == 0) {
            return &groups->list[i];
        }
    }
    return NULL;
}

bool groups_define(Groups *groups, const GroupConfig *config)
{
    Group *group = groups_find(groups, config->name);
    if (!memchr(config->members, true, sizeof config->members)) {
        if (group) {
            *group = groups->list[--groups->count];
        }
        return true;
    }
    if (group && memcmp(group->config.members, config->members, sizeof config->members) == 0) {
        return true;
    }
    if (!group && groups->count == MAX_GROUPS) {
        return false;
    }
    group = group ? group : &groups->list[groups->count++];
    *group = (Group){.config = *config, .scale = 1};
    return true;
}

void show_configure_groups(Show *show, const OscConfig *config)
{
    Groups wanted = {0};
    for (int i = 0; i < config->group_count; i++) {
        groups_define(&wanted, &config->groups[i]);
    }
    for (int i = 0; i < show->configured.count; i++) {
        GroupConfig old = show->configured.list[i].config;
        if (!groups_find(&wanted, old.name)) {
            memset(old.members, 0, sizeof old.members);
            groups_define(&show->groups, &old);
        }
    }
    for (int i = 0; i < wanted.count; i++) {
        if (!groups_define(&show->groups, &wanted.list[i].config)) {
            show_log(show, LOG_WARNING, "no room for the group \"%s\": there are %d already",
                     wanted.list[i].config.name, MAX_GROUPS);
        }
    }
    show->configured = wanted;
    show->revision++;
}

const Scene *show_scene(const Show *show)
{
    return show->scene;
}

uint64_t show_revision(const Show *show)
{
    return show->revision;
}

int show_source_count(const Show *show)
{
    return show->source_count;
}

const SceneSource *show_source(const Show *show, int id)
{
    return id >= 1 && id <= show->source_count ? &show->scene->sources[id - 1] : NULL;
}

Trim show_master(const Show *show)
{
    return show->master;
}

Trim show_speaker(const Show *show, int channel)
{
    return channel >= 1 && channel <= MAX_CHANNEL ? show->channels[channel].trim : (Trim){0};
}

bool show_speaker_testing(const Show *show, int channel)
{
    return channel >= 1 && channel <= MAX_CHANNEL &&
           show->channels[channel].test_end > show_clock(show);
}

const Engine *show_engine(const Show *show)
{
    return show->engine;
}

const Layout *show_layout(const Show *show)
{
    return show->layout;
}
