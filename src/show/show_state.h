/* The inside of a Show, and the functions that change it. For src/control only: everything else
 * changes the show by commands. */
#pragma once

#include "model/osc_config.h"
#include "show/show.h"

#define MIN_GROUP_SCALE 0.01 /* at 0 the members' places would be lost */
#define MAX_GROUP_SCALE 100.0
#define MAX_FADE_SECONDS 86400.0

/* A group holds no positions. Turning or scaling it moves its members by the difference. */
typedef struct {
    GroupConfig config;
    double rotation, scale;
} Group;

typedef struct {
    Group list[MAX_GROUPS];
    int count;
} Groups;

/* What other systems' messages say about a source that a scene has no key for. */
typedef struct {
    double adm_dmax;     /* metres; 0 until a sender sets it */
    Vec adm_polar;       /* azimuth, elevation and distance as last sent, */
    Vec adm_polar_at;    /* and the position that they gave */
    bool adm_polar_sent; /* the two above hold */
    bool spatgris_cleared;
    double wonder_angle;
} SourceMemory;

/* Kept so that a new engine can take a glide over. */
typedef struct {
    Vec from;
    double start, seconds; /* by show_clock() */
    Easing easing;
} ShowGlide;

typedef struct {
    Trim trim;
    double test_end; /* by show_clock() */
    bool in_layout;
} Channel;

struct Show {
    ShowHost host;
    Scene *scene;
    int source_count;
    Trim master;
    Channel channels[MAX_CHANNEL + 1];
    Groups groups;
    Groups configured; /* those of the config, which a saved state cannot override */
    SourceMemory memory[MAX_SOURCES];
    bool moved[MAX_SOURCES]; /* a controller has set its position */
    ShowGlide glides[MAX_SOURCES][KEY_COUNT];
    ShowGlide master_glide;
    uint64_t revision;

    /* Told of each change that makes a difference. */
    void (*observe)(void *observer, const Change *change);
    void *observer;

    Engine *engine;
    const Layout *layout;
    unsigned judged;      /* a bit for each method that has been held against this layout */
    uint64_t attachments; /* counts show_attach() */
    bool staged;          /* the engine has changes that wait for a commit */

    bool started;  /* there has been an engine, so the clock runs */
    double clock;  /* show_clock(), the steady clock and the engine's frame, */
    double steady; /* all at the last show_tick() */
    uint64_t frame;
    double scene_start; /* by show_clock() */
    size_t next_event;
};

/* --- show.c -------------------------------------------------------------------------------- */

/* Takes a checked change into the state, and with `send` stages it in the engine. */
void show_apply(Show *show, const Change *change, bool send);
void show_rename(Show *show, int id, const char *name);

/* The value that a glide to `to` has reached. */
Vec show_glide_value(const Show *show, const ShowGlide *glide, Vec to);
double show_glide_left(const Show *show, const ShowGlide *glide);

void show_log(const Show *show, int priority, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* NULL if there is none of that name. */
Group *groups_find(Groups *groups, const char *name);

/* Sets a group's members; none removes it. New members reset its rotation and scale. False if
 * there is no room. */
bool groups_define(Groups *groups, const GroupConfig *config);

/* Replaces the groups of the previous config. */
void show_configure_groups(Show *show, const OscConfig *config);

/* --- show_engine.c ------------------------------------------------------------------------- */

/* Seconds of audio rendered; while there is no engine, seconds passed. */
double show_clock(const Show *show);

/* Call it at least once a second. Plays the scene's events that are due. */
void show_tick(Show *show);

/* Seconds until the next event; infinite without one. */
double show_next_event(const Show *show);

/* Stages a source's path from the scene's present time. */
void show_send_path(Show *show, int id);

/* Takes them into the state, and stages them. */
void show_set_acoustics(Show *show, const Acoustics *acoustics);

/* Stages everything, as for a new engine. */
void show_send_all(Show *show);
void show_commit(Show *show);
