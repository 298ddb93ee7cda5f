/* Makes a show, keeps it going, and ends it. */
#include "base/clock.h"
#include "drive/preview.h"
#include "show/arrays.h"
#include "show/delivery.h"
#include "show/filter_files.h"
#include "show/played.h"
#include "show/recall.h"
#include "show/sounds.h"
#include "show/transport.h"

#include <stdlib.h>
#include <string.h>
#include <syslog.h>

/* Unless a command comes, the player may be this late for a timed change before the show takes it
 * back. Timed changes then keep their distances through a short stall. */
#define GRACE_SECONDS 0.5

#define BUSY_SECONDS 0.002
#define EVENT_SECONDS 0.01
#define IDLE_SECONDS 1.0

static bool begin_with(Show *show, const Scene *scene, double seconds)
{
    Scene *empty = scene ? NULL : scene_new();
    Transaction *transaction = transaction_new(show);
    const bool ok = transaction && (scene || empty) &&
                    transaction_give(
                        transaction,
                        &(Change){CHANGE_GROUPS, .data = shared_new(sizeof(Groups), NULL)}, NULL) &&
                    load_scene(transaction, scene ? scene : empty, seconds, NULL);
    if (ok) {
        transaction_commit(transaction, NULL);
    }
    transaction_free(transaction);
    scene_free(empty);
    return ok;
}

Show *show_new(const Scene *scene, int sources, const ShowHost *host)
{
    return show_new_at(scene, 0, sources, host);
}

Show *show_new_at(const Scene *scene, double seconds, int sources, const ShowHost *host)
{
    Show *show = calloc(1, sizeof *show);
    if (!show) {
        return NULL;
    }
    const size_t slots = change_slot_count(MAX_SOURCES, MAX_CHANNEL);
    show->host = host ? *host : (ShowHost){0};
    show->source_count = (int)clamp(sources, 1, MAX_SOURCES);
    show->deliveries = calloc(slots, sizeof *show->deliveries);
    show->unsent = calloc(slots, sizeof *show->unsent);
    TAILQ_INIT(&show->sent);
    TAILQ_INIT(&show->timed);
    if (!show->deliveries || !show->unsent ||
        !settings_init(&show->settings, MAX_SOURCES, MAX_CHANNEL) ||
        !begin_with(show, scene, seconds)) {
        show_free(show);
        return NULL;
    }
    return show;
}

void show_free(Show *show)
{
    if (!show) {
        return;
    }
    show->observer = (ShowObserver){0};
    show_detach(show);
    if (!TAILQ_EMPTY(&show->timed)) {
        played_collect(show, INFINITY);
        delivery_send(show);
    }
    for (int i = 0; show->deliveries && i < show->settings.used_count; i++) {
        shared_drop(show->deliveries[show->settings.used[i]].in_use);
    }
    for (int i = 0; i < MAX_SOURCES; i++) {
        shared_drop(show->left_paths[i].change.data);
    }
    filter_files_close(show);
    settings_release(&show->settings);
    free(show->deliveries);
    free(show->unsent);
    free(show);
    streams_wait();
}

static void mark_channels(Show *show, const Speaker *speakers, int count)
{
    for (int i = 0; i < count; i++) {
        show->has_channel[speakers[i].channel] = true;
    }
}

void show_set_venue(Show *show, const Layout *layout, int sources)
{
    show->layout = layout;
    show->source_count = (int)clamp(sources, 1, MAX_SOURCES);
    show->judged = 0;
    memset(show->has_channel, 0, sizeof show->has_channel);
    mark_channels(show, layout->speakers, layout->speaker_count);
    mark_channels(show, layout->subwoofers, layout->subwoofer_count);
    arrays_follow_layout(show);
}

/* OSC refuses such a method, but a scene, a saved state or a new layout can bring one. */
static void warn_of_unsuited_methods(Show *show)
{
    for (int id = 1; show->layout && id <= show->source_count; id++) {
        const Change key = {CHANGE_SOURCE, id, .key = KEY_METHOD};
        const Method method = (Method)show_setting(show, &key).change.value.x;
        Error why;
        if (!(show->judged & 1U << method) && !preview_method_suits(show->layout, method, &why)) {
            show_log(show, LOG_WARNING, "source %d and any like it play as WFS: %s", id, why.text);
        }
        show->judged |= 1U << method;
    }
}

void show_catch_up(Show *show)
{
    played_collect(show, clock_wall());
}

void show_run(Show *show)
{
    played_collect(show, clock_wall() - GRACE_SECONDS);
    transport_follow(show);
    filter_files_run(show, false);
    delivery_send(show);
    sounds_report(show);
    warn_of_unsuited_methods(show);
    arrays_warn_of_sends(show);
}

double show_timeout(const Show *show)
{
    if (show->unsent_count > 0 || show->attach != ATTACH_DONE || !filter_files_are_ready(show)) {
        return BUSY_SECONDS;
    }
    double seconds = IDLE_SECONDS;
    const SceneEvent *event = timeline_event(show_timeline(show), show->events_played);
    if (transport_is_followed(show)) {
        seconds = EVENT_SECONDS;
    } else if (event) {
        seconds = fmax(event->time - show_seconds(show), EVENT_SECONDS);
    }
    if (!TAILQ_EMPTY(&show->timed)) {
        seconds = fmin(seconds, fmax(TAILQ_FIRST(&show->timed)->due - clock_wall(), BUSY_SECONDS));
    }
    return fmin(seconds, IDLE_SECONDS);
}
