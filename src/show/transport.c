#include "show/transport.h"

#include "show/delivery.h"
#include "show/recall.h"

#include <stdlib.h>

bool transport_is_followed(const Show *show)
{
    const Timeline *timeline = show_timeline(show);
    return show->clock == CLOCK_BY_PLAYER && timeline->transport && timeline->scene->event_count;
}

/* Adds the value that a setting has before any event. */
static void add_initial(Settings *table, const Timeline *timeline, const Change *which)
{
    if (settings_get(table, which).used) {
        return;
    }
    if (which->kind == CHANGE_MASTER_GAIN_DB || which->kind == CHANGE_MASTER_MUTE) {
        settings_set(table, &timeline->master[which->kind == CHANGE_MASTER_MUTE], 0);
        return;
    }
    const Change initial = scene_change(timeline->scene, which);
    settings_set(table, &initial, 0);
    shared_drop(initial.data);
}

/* Lists the arrays that an event sends to, so that a locate to before it takes them back to 0 dB.
 */
static void add_initial_sends(Settings *table, const Change *event)
{
    Change sends = settings_get(table, event).change;
    sends.data = sends_replace(event->data, sends.data);
    settings_set(table, &sends, 0);
    shared_drop(sends.data);
}

/* Fills `table` with the settings that have events, as they are at `seconds`. Returns how many
 * events lie before that. */
static size_t replay(Settings *table, const Timeline *timeline, double seconds)
{
    const Scene *scene = timeline->scene;
    size_t passed = 0;
    for (const SceneEvent *event = scene->events; event < scene->events + scene->event_count;
         event++) {
        const Change change = event->change;
        add_initial(table, timeline, &change);
        if (change_concerns_file(&change)) {
            add_initial(table, timeline, &(Change){CHANGE_SOUND, .index = change.index});
        }
        if (change.kind == CHANGE_SENDS) {
            add_initial_sends(table, &change);
        }
        if (event->time <= seconds) {
            settings_set(table, &change, event->time);
            passed++;
        }
    }
    return passed;
}

/* A file is silent while the transport moves, so its settings can jump. */
static bool is_silent(const Show *show, const Change *change)
{
    const bool of_source = change_kinds[change->kind].scope == FOR_EACH_SOURCE;
    const Sound *sound = of_source ? show_data(show, CHANGE_SOUND, change->index) : NULL;
    return sound && sound->transport;
}

static size_t list_changes(Show *show, const Settings *table, Timeline *next, Change *changes)
{
    const bool located = next->locates != show_timeline(show)->locates;
    const double seconds = show_seconds(show);
    size_t count = 0;
    for (int i = 0; i < table->used_count; i++) {
        const Setting *setting = &table->slots[table->used[i]];
        Change change = setting_resume(setting, seconds);
        const bool gliding = change.resumed;
        if (gliding) {
            next->resumed[next->resumed_count++] = (SceneEvent){seconds, change};
            change = (Change){change.kind, change.index, change.key,
                              .value = setting_present(setting, seconds)};
        }
        change.sharp = located && is_silent(show, &change);
        if (located || gliding) {
            changes[count++] = change;
        }
    }
    changes[count++] = (Change){CHANGE_SCENE, .data = next};
    return count;
}

void transport_follow(Show *show)
{
    if (!transport_is_followed(show)) {
        return;
    }
    const Timeline *last = show_timeline(show);
    const TransportReading transport = player_transport(show->player);
    if (last->moves == transport.moves) {
        return;
    }
    Settings table;
    if (settings_init(&table, MAX_SOURCES, 0)) {
        const size_t passed = replay(&table, last, (double)transport.frame / show->rate);
        Timeline *next = timeline_new(last->scene, passed, table.used_count);
        Change *changes = calloc(table.used_count + 1, sizeof *changes);
        if (next && changes) {
            next->moves = transport.moves;
            next->locates = transport.locates;
            next->master[0] = last->master[0];
            next->master[1] = last->master[1];
            delivery_commit(show, changes, list_changes(show, &table, next, changes), NULL);
        }
        free(changes);
        shared_drop(next);
    }
    settings_release(&table);
}
