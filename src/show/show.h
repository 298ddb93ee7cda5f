/* The state of the show: a scene, the master, the loudspeakers' trims and the groups. It mirrors
 * every change into the engine, if there is one. Only the control thread may use it. */
#pragma once

#include "engine/engine.h"

#include <cjson/cJSON.h>

typedef struct Show Show;

/* What only the program round the show knows. Any function may be NULL. */
typedef struct {
    void *context;
    /* One line, free of control characters. `priority` is syslog's. */
    void (*log)(void *context, int priority, const char *text);
    /* Adds the host's own fields to the status: load, xruns, JACK, the last error. */
    void (*status)(void *context, cJSON *status);
    /* The frame of engine_frames() at a time of CLOCK_REALTIME, which lies at most a second ahead.
     * False while audio is not running. */
    bool (*frame_at)(void *context, double unix_seconds, uint64_t *frame);
    /* /wfs/reload. It may call show_attach() and control_configure(). */
    bool (*reload)(void *context, Error *error);
    /* Source `id` of show_scene() has another `file`, `file_channel` or `loop`. With `restart`, a
     * scene was recalled: the file, if any, plays from its start, and the scene's `transport` may
     * have changed. Not called by show_new() or show_from_json(). */
    void (*media)(void *context, int id, bool restart);
} ShowHost;

/* Copies the scene, which may be NULL, and the host. `sources` is the number of inputs. The
 * scene's time starts at the first show_attach() with an engine. NULL without memory. */
Show *show_new(const Scene *scene, int sources, const ShowHost *host);
void show_free(Show *show);

/* Sends the whole state to this engine, with paths and glides as far as they have come, commits
 * it, and never touches the previous one again. With a NULL engine the show carries on unheard.
 * The layout is always needed. Both must last until the next call. */
void show_attach(Show *show, Engine *engine, const Layout *layout);

/* For a reload that changes the number of inputs. Call it before show_attach(). */
void show_set_source_count(Show *show, int sources);

/* The pointer lasts until the next command. Positions are the last targets. */
const Scene *show_scene(const Show *show);

/* Seconds since the scene started or was recalled: where its files and paths are. */
double show_seconds(const Show *show);

/* Grows with every change that show_to_json() would show. */
uint64_t show_revision(const Show *show);

/* The whole state, without a "version":
 *   {"scene": {as in a scene file}, "seconds": 12.5, "master": {"gain_db": 0, "mute": false},
 *    "speakers": [{"channel": 3, "gain_db": -2, "mute": false}],
 *    "groups": [{"name": "choir", "sources": [1, 2], "rotation": 0, "scale": 1}]}
 * "speakers" lists only channels with a trim. The caller deletes it. NULL without memory. */
cJSON *show_to_json(const Show *show);

/* Replaces the whole state, or on failure nothing. Other keys, such as "version", are left to the
 * caller. `file` is for messages. */
bool show_from_json(Show *show, const cJSON *json, const char *file, Error *error);

/* For display. show_source() gives NULL for an id past show_source_count(). Meters come straight
 * from show_engine(), which may be NULL; show_position() is where a source is at this moment. */
typedef struct {
    double gain_db;
    bool mute;
} Trim;

int show_source_count(const Show *show);
const SceneSource *show_source(const Show *show, int id);
Vec show_position(const Show *show, int id);
Trim show_master(const Show *show);
Trim show_speaker(const Show *show, int channel);
bool show_speaker_testing(const Show *show, int channel);
const Engine *show_engine(const Show *show);
const Layout *show_layout(const Show *show);
