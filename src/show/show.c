#include "show/show_state.h"

#include "base/clock.h"
#include "formats/text.h"
#include "model/axes.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>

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

void show_observe(Show *show, ShowObserver observer)
{
    show->observer = observer;
}

/* --- Time ---------------------------------------------------------------------------------- */

double show_time_of(const Show *show, uint64_t frame)
{
    return show->anchor + (double)(int64_t)(frame - show->anchor_frame) / show->rate;
}

double show_clock(const Show *show)
{
    switch (show->clock) {
    case CLOCK_BY_PLAYER:
        return show_time_of(show, player_frames(show->player));
    case CLOCK_BY_SYSTEM:
        return show->anchor + clock_steady() - show->anchor_steady;
    default:
        return show->anchor;
    }
}

double show_transport_seconds(const Show *show)
{
    return show->player ? (double)player_transport(show->player).frame / show->rate : 0;
}

double show_seconds_at(const Show *show, double time)
{
    const Setting scene = show_setting(show, &(Change){.kind = CHANGE_SCENE});
    return show_timeline(show)->transport ? show_transport_seconds(show)
                                          : fmax(setting_elapsed(&scene, time), 0);
}

double show_seconds(const Show *show)
{
    return show_seconds_at(show, show_clock(show));
}

/* --- Changing ------------------------------------------------------------------------------ */

static bool makes_a_difference(const Setting *before, const Change *change, double time)
{
    const Change *last = &before->change;
    if (change->kind == CHANGE_NAME && before->used) {
        return strcmp(last->data, change->data) != 0;
    }
    return !before->used || change->data || last->data || change->kind == CHANGE_SPEAKER_TEST ||
           !vec_same(last->value, change->value) || setting_is_gliding(before, time);
}

/* The laps that a file has played no longer count once its loop is turned off. */
static void drop_laps(Show *show, int id, double time)
{
    const Change which = {CHANGE_SOUND, .index = id};
    Setting *sound = &show->settings.slots[settings_slot(&show->settings, &which)];
    const double length = show_sound_length(show, id);
    const double elapsed = setting_elapsed(sound, time);
    if (length > 0 && elapsed >= length) {
        sound->change.elapsed -= elapsed - fmod(elapsed, length);
    }
}

/* Keeps what is still needed of a setting that `change` replaces. */
static void leave_setting(Show *show, const Setting *before, const Change *change, double time)
{
    const int index = change->index - 1;
    if (before->change.kind == CHANGE_PATH && change->kind != CHANGE_PATH) {
        shared_drop(show->left_paths[index].change.data);
        show->left_paths[index] = *before;
        shared_hold(before->change.data);
    } else if (change->kind == CHANGE_SOUND) {
        const Sound *old = before->change.data;
        const Sound *next = change->data;
        if (!old || !next || strcmp(old->file, next->file) != 0) {
            show->streams[index].length = 0;
        }
    } else if (change_concerns_file(change) && before->change.value.x > change->value.x) {
        drop_laps(show, change->index, time);
    }
}

void show_apply(Show *show, const Change *change, double time, void *origin)
{
    const Setting before = show_setting(show, change);
    shared_hold(before.change.data);
    leave_setting(show, &before, change, time);
    settings_set(&show->settings, change, time);
    if (change->kind == CHANGE_SCENE) {
        show->events_played = (size_t)change->value.x;
    }
    show->sends_judged = show->sends_judged && change->kind != CHANGE_SENDS;
    if (origin && !change->indirect && change->kind == CHANGE_SOURCE &&
        change->key == KEY_POSITION) {
        show->moved[change->index - 1] = true;
    }
    if (makes_a_difference(&before, change, time)) {
        show->revision++;
        if (show->observer.changed) {
            show->observer.changed(show->observer.context, change, &before.change, origin);
        }
    }
    shared_drop(before.change.data);
}

/* Of several unsent changes to a setting only the last is sent, with the step before a glide. A
 * setting that is held for a file stays held, and stays sharp. */
void show_set(Show *show, const Change *change, double time, DeliveryState delivery_state,
              void *origin)
{
    Change own = *change;
    const int slot = settings_slot(&show->settings, change);
    Delivery *delivery = &show->deliveries[slot];
    const Change *last = &show->settings.slots[slot].change;
    const bool unsent = delivery->state != DELIVERY_DONE;
    if (own.seconds <= 0) {
        own.sharp =
            own.sharp || (unsent && (delivery->has_step ? delivery->sharp_step : last->sharp));
        delivery->has_step = false;
    } else if (unsent && last->seconds <= 0 && !last->data) {
        delivery->has_step = true;
        delivery->sharp_step = last->sharp;
        delivery->step = last->value;
    }
    if (show->player && change_kinds[change->kind].reach != NEEDED_BY_SHOW) {
        if (!unsent) {
            show->unsent[show->unsent_count++] = slot;
        }
        delivery->state = delivery->state == DELIVERY_HELD ? DELIVERY_HELD : delivery_state;
    }
    show_apply(show, &own, time, origin);
}

void show_follow_groups(Show *show)
{
    const Groups *groups = show_data(show, CHANGE_GROUPS, 0);
    for (int id = 1; id <= MAX_SOURCES; id++) {
        const Change gain = {CHANGE_GROUP_GAIN_DB, id, .value.x = groups_gain_db(groups, id)};
        if (show_setting(show, &gain).change.value.x != gain.value.x) {
            show_set(show, &gain, show_clock(show), DELIVERY_DUE, NULL);
        }
    }
}

void show_configure_groups(Show *show, const OscConfig *config)
{
    const Groups *present = show_data(show, CHANGE_GROUPS, 0);
    Groups *groups = shared_copy(present ? present : &(Groups){0}, sizeof *groups);
    Groups wanted = {0};
    for (int i = 0; i < config->group_count; i++) {
        groups_define(&wanted, &config->groups[i]);
    }
    for (int i = 0; groups && i < show->configured.count; i++) {
        GroupConfig old = show->configured.list[i].config;
        if (!groups_find(&wanted, old.name)) {
            memset(old.members, 0, sizeof old.members);
            groups_define(groups, &old);
        }
    }
    for (int i = 0; groups && i < wanted.count; i++) {
        if (!groups_define(groups, &wanted.list[i].config)) {
            show_log(show, LOG_WARNING, "no room for the group \"%s\": there are %d already",
                     wanted.list[i].config.name, MAX_GROUPS);
        }
    }
    if (groups) {
        show->configured = wanted;
        show_set(show, &(Change){CHANGE_GROUPS, .data = groups}, show_clock(show), DELIVERY_DUE,
                 NULL);
        shared_drop(groups);
        show_follow_groups(show);
    }
}

/* --- Reading ------------------------------------------------------------------------------- */

Setting show_setting(const Show *show, const Change *which)
{
    return settings_get(&show->settings, which);
}

const void *show_data(const Show *show, ChangeKind kind, int index)
{
    return show_setting(show, &(Change){kind, .index = index}).change.data;
}

const Timeline *show_timeline(const Show *show)
{
    return show_data(show, CHANGE_SCENE, 0);
}

const Scene *show_scene(const Show *show)
{
    return show_timeline(show)->scene;
}

/* Seconds along a path, or of a sound, at a time of show_clock(). */
static double time_into(const Show *show, const Setting *setting, bool transport, double time)
{
    if (!transport) {
        return setting_elapsed(setting, time);
    }
    return show_transport_seconds(show) +
           (show_transport_rolls(show) ? time - show_clock(show) : 0);
}

Vec show_planned_position(const Show *show, const Setting *position, double time)
{
    const Change *change = &position->change;
    if (change->kind == CHANGE_PATH) {
        return path_position(change->data, time_into(show, position, change->value.x != 0, time));
    }
    return setting_present(position, time);
}

Vec show_answer(const Show *show, const Setting *setting)
{
    const double now = show_clock(show);
    return setting->change.kind == CHANGE_PATH ? show_planned_position(show, setting, now)
                                               : setting_resume(setting, now).value;
}

Vec show_position(const Show *show, int id)
{
    /* An engine that has not run yet has read none of its changes. */
    if (show->engine && id <= engine_info(show->engine)->sources && engine_frames(show->engine)) {
        return engine_source(show->engine, id).position;
    }
    const Setting position = show_setting(show, &(Change){CHANGE_SOURCE, id, .key = KEY_POSITION});
    return show_planned_position(show, &position, show_clock(show));
}

ShowSource show_gather_source(const Show *show, int id, double time, GetSetting *get,
                              const void *context)
{
    const Setting name = get(context, &(Change){CHANGE_NAME, .index = id});
    const Setting sound = get(context, &(Change){CHANGE_SOUND, .index = id});
    const SourceMemory *memory = get(context, &(Change){CHANGE_MEMORY, .index = id}).change.data;
    const Sends *sends = get(context, &(Change){CHANGE_SENDS, .index = id}).change.data;
    ShowSource gathered = {.present = name.used || sends || sound.change.data,
                           .name = name.used ? name.change.data : "",
                           .sends = sends,
                           .sound = sound.change.data,
                           .memory = memory ? *memory : (SourceMemory){0}};
    gathered.filters = get(context, &(Change){CHANGE_FILTER_FILE, .index = id}).change.data;
    if (gathered.sound) {
        gathered.sound_seconds = fmax(time_into(show, &sound, gathered.sound->transport, time), 0);
    }
    for (int key = 0; key < KEY_COUNT; key++) {
        const Setting setting = get(context, &(Change){CHANGE_SOURCE, id, .key = key});
        const bool path = setting.change.kind == CHANGE_PATH;
        source_set(&gathered.source, key,
                   path ? show_planned_position(show, &setting, time) : setting.change.value);
        gathered.path = path ? setting.change.data : gathered.path;
        gathered.present = gathered.present || setting.used;
        gathered.placed = gathered.placed || (key == KEY_POSITION && setting.used);
    }
    gathered.placed = gathered.placed || vec_length(gathered.source.direction) > 0;
    return gathered;
}

static Setting get_own(const void *show, const Change *which)
{
    return show_setting(show, which);
}

ShowSource show_source(const Show *show, int id)
{
    return show_gather_source(show, id, show_clock(show), get_own, show);
}

Acoustics show_acoustics(const Show *show)
{
    const Acoustics *acoustics = show_data(show, CHANGE_ACOUSTICS, 0);
    return acoustics ? *acoustics : acoustics_default();
}

static double number_of(const Show *show, ChangeKind kind, int index)
{
    return show_setting(show, &(Change){kind, .index = index}).change.value.x;
}

Trim show_master(const Show *show)
{
    return (Trim){number_of(show, CHANGE_MASTER_GAIN_DB, 0),
                  number_of(show, CHANGE_MASTER_MUTE, 0) != 0};
}

Trim show_speaker(const Show *show, int channel)
{
    return (Trim){number_of(show, CHANGE_SPEAKER_GAIN_DB, channel),
                  number_of(show, CHANGE_SPEAKER_MUTE, channel) != 0};
}

bool show_speaker_testing(const Show *show, int channel)
{
    const Setting test = show_setting(show, &(Change){CHANGE_SPEAKER_TEST, .index = channel});
    return test.used && show_answer(show, &test).x > 0;
}

bool show_has_channel(const Show *show, int channel)
{
    return channel >= 1 && channel <= MAX_CHANNEL && show->has_channel[channel];
}

uint64_t show_revision(const Show *show)
{
    return show->revision;
}

int show_source_count(const Show *show)
{
    return show->source_count;
}

bool show_was_moved(const Show *show, int id)
{
    return show->moved[id - 1];
}

const char *show_sound_problem(const Show *show, int id)
{
    return show->streams[id - 1].problem.text;
}

bool show_sound_is_late(const Show *show, int id)
{
    return show->streams[id - 1].late_until > clock_steady();
}

double show_sound_length(const Show *show, int id)
{
    const Stream *stream = show->streams[id - 1].latest;
    const double length = stream ? stream_file_seconds(stream) : 0;
    return length > 0 ? length : show->streams[id - 1].length;
}

bool show_transport_rolls(const Show *show)
{
    return show->player && player_transport(show->player).rolling;
}

Change show_left_path(const Show *show, int id, double time)
{
    return setting_resume(&show->left_paths[id - 1], time);
}

bool show_flag(const Show *show, ChangeKind kind, int id)
{
    return number_of(show, kind, id) != 0;
}

const Engine *show_engine(const Show *show)
{
    return show->engine;
}

const Layout *show_layout(const Show *show)
{
    return show->layout;
}
