/* A piece: its sources and its distance law. It holds no loudspeakers. */
#pragma once

#include "model/bounds.h"
#include "model/change.h"
#include "model/path.h"
#include "model/room.h"
#include "model/source.h"

#define MAX_FADE_SECONDS 86400.0
#define MAX_FILE_SECONDS 1e7

/* Pressure at the reference is 1 / max(R, near)^rolloff. */
typedef struct {
    double rolloff, near;
} DistanceLaw;

/* What holds for all sources. Plain data: it is copied between threads. */
typedef struct {
    DistanceLaw distance;
    Room room;
    Air air;
} Acoustics;

/* What a source's entry leaves out, and a partial scene therefore leaves alone. */
typedef struct {
    bool keys[KEY_COUNT]; /* a path counts as a position */
    bool name, file, file_channel, filters;
} Omitted;

typedef struct {
    bool present; /* the scene lists it */
    bool placed;  /* it was given a position, a direction or a path */
    Source source;
    char name[NAME_BYTES];
    char *file;       /* absolute, or "builtin:…"; NULL takes the JACK input */
    int file_channel; /* from 1; 0 takes the mean of the file's channels */
    char *filters;    /* absolute, or NULL; they take the place of position and method */
    Sends *sends;     /* or NULL */
    Path *path;       /* or NULL */
    bool paused;
    double file_time;             /* where the file starts or waits */
    bool has_play, has_file_time; /* the entry gives those two */
    Omitted omitted;
    bool has_file_events; /* events set its `loop` or its file */
    Origin origin;
} SceneSource;

/* A change to a source or the master, `time` seconds into the scene. */
typedef struct {
    double time;
    Change change;
} SceneEvent;

typedef struct {
    char *file; /* where it came from; may be NULL */
    char name[NAME_BYTES];
    Acoustics acoustics;
    double fade;                      /* seconds of a recall that gives none */
    bool complete;                    /* a recall gives what it does not list its defaults */
    bool partial;                     /* a recall touches only what it lists, */
    bool has_rolloff, has_near;       /* which of the acoustics is these, */
    unsigned room_keys;               /* and a bit for each of room_params */
    bool transport;                   /* files and paths follow JACK transport */
    SceneSource sources[MAX_SOURCES]; /* source N is at N - 1 */
    SceneEvent *events;               /* in order of time; grown only by scene_add_event() */
    size_t event_count;
} Scene;

/* Shared memory, with every default and no source present. NULL without memory. */
Scene *scene_new(void);

/* The same but for its events. NULL without memory. */
Scene *scene_copy(const Scene *scene);

/* The same as shared_drop(). */
void scene_free(Scene *scene);

/* Adds an event after all that are not later, and holds its data. False without memory. */
bool scene_add_event(Scene *scene, double time, const Change *change);

/* Shared memory: the same but for the events of the sources marked. NULL without memory. */
Scene *scene_without_events(const Scene *scene, const bool marked[MAX_SOURCES]);

/* The highest id present, or 0. */
int scene_source_count(const Scene *scene);

Acoustics acoustics_default(void);
