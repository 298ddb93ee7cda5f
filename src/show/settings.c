#include "show/settings.h"

#include "model/path.h"
#include "model/sound.h"

#include <stdlib.h>

bool settings_init(Settings *settings, int sources, int channels)
{
    const size_t count = change_slot_count(sources, channels);
    *settings = (Settings){sources, channels, calloc(count, sizeof(Setting)),
                           .used = calloc(count, sizeof(int))};
    return settings->slots && settings->used;
}

void settings_release(Settings *settings)
{
    for (int i = 0; i < settings->used_count; i++) {
        shared_drop(settings->slots[settings->used[i]].change.data);
    }
    free(settings->slots);
    free(settings->used);
}

int settings_slot(const Settings *settings, const Change *which)
{
    return change_slot(which, settings->sources, settings->channels);
}

Setting settings_get(const Settings *settings, const Change *which)
{
    const int slot = settings_slot(settings, which);
    if (slot >= 0 && settings->slots[slot].used) {
        return settings->slots[slot];
    }
    const Param *param = change_param(which);
    return (Setting){
        .change = {which->kind, which->index, which->key, .value.x = param ? param->initial : 0}};
}

double setting_elapsed(const Setting *setting, double time)
{
    const Change *change = &setting->change;
    const Sound *sound = change->kind == CHANGE_SOUND ? change->data : NULL;
    return change->elapsed + (sound && sound->paused ? 0 : time - setting->start);
}

bool setting_is_gliding(const Setting *setting, double time)
{
    const Change *change = &setting->change;
    return change->seconds > 0 && change_glides(change) &&
           setting_elapsed(setting, time) < change->seconds;
}

/* In the terms of change_target(). */
static Vec glided(const Setting *setting, double time)
{
    const Change *change = &setting->change;
    if (change->kind == CHANGE_PATH) {
        return path_position(change->data, setting_elapsed(setting, time));
    }
    if (!setting_is_gliding(setting, time)) {
        return change_target(change);
    }
    const Glide glide = change_glide(change, change->from, setting->start, 1);
    const bool turns = change->kind == CHANGE_SOURCE && change->key == KEY_DIRECTION;
    return turns ? glide_direction(&glide, time) : glide_value(&glide, time);
}

Vec setting_present(const Setting *setting, double time)
{
    const bool moving = setting->change.kind == CHANGE_PATH || setting_is_gliding(setting, time);
    return moving ? change_value_at(&setting->change, glided(setting, time))
                  : setting->change.value;
}

void settings_set(Settings *settings, const Change *change, double time)
{
    const int slot = settings_slot(settings, change);
    const Setting before = settings_get(settings, change);
    Setting *setting = &settings->slots[slot];
    *setting = (Setting){*change, time, true};
    if (change->seconds > 0 && !change->resumed) {
        setting->change.from = glided(&before, time);
    }
    if (!before.used) {
        settings->used[settings->used_count++] = slot;
    }
    const Sends *merged =
        change->kind == CHANGE_SENDS ? sends_merge(before.change.data, change->data) : NULL;
    setting->change.data = merged ? merged : shared_hold(change->data);
    shared_drop(before.change.data);
}

Change setting_resume(const Setting *setting, double time)
{
    Change change = setting->change;
    change.sharp = false;
    change.elapsed = setting_elapsed(setting, time);
    change.resumed = setting_is_gliding(setting, time);
    if (change.kind == CHANGE_SPEAKER_TEST) {
        change.value.x = fmax(change.value.x - change.elapsed, 0);
    }
    if (!change.resumed && !change.data) {
        change.seconds = 0;
        change.elapsed = 0;
    }
    return change;
}
