/* The state of the show: every setting of its sources, room, master and loudspeakers. It is changed
 * by transactions (transaction.h), and heard through a player. Only the control thread may use it.
 */
#pragma once

#include "model/sound.h"
#include "show/groups.h"
#include "show/player.h"
#include "show/settings.h"

typedef struct Show Show;

/* What only the program round the show knows. Any function may be NULL. */
typedef struct {
    void *context;
    /* One line, free of control characters. `priority` is syslog's. */
    void (*log)(void *context, int priority, const char *text);
    /* A fault that stands until this is called again for the same `standing`, which keeps the text.
     * An empty text ends it. */
    void (*trouble)(Error *standing, const char *text);
    /* The frame of player_frames() at a time of CLOCK_REALTIME, which lies at most a second ahead.
     * False while audio is not running. */
    bool (*frame_at)(void *context, double unix_seconds, uint64_t *frame);
} ShowHost;

/* Who is told what happens. `origin` is that of the transaction, or NULL. */
typedef struct {
    void *context;
    /* After each change that makes a difference. */
    void (*changed)(void *context, const Change *change, const Change *before, void *origin);
    /* After a scheduled transaction has taken effect. */
    void (*performed)(void *context, void *origin);
} ShowObserver;

/* Holds the scene, which may be NULL, and copies the host. `sources` is the number of inputs. The
 * scene's time starts when it is first heard. NULL without memory. */
Show *show_new(const Scene *scene, int sources, const ShowHost *host);

/* The player's audio thread must have ended. Takes NULL. */
void show_free(Show *show);

/* Zeroed for nobody. */
void show_observe(Show *show, ShowObserver observer);

/* The layout is always needed, and lasts until the next call. */
void show_set_venue(Show *show, const Layout *layout, int sources);

/* Replaces the groups of the previous config. */
void show_configure_groups(Show *show, const OscConfig *config);

/* Has the player feed a new engine, with glides and paths as far as they have come. That takes a
 * few calls of show_run(), and has happened when player_begin() returns the engine. */
void show_attach(Show *show, Player *player, Engine *engine);

/* Once the player's audio thread has ended. The show carries on unheard. */
void show_detach(Show *show);

/* Takes in what has been played, and sends the player what has changed. Call it after changes, and
 * after show_timeout() seconds at the latest. */
void show_run(Show *show);
double show_timeout(const Show *show);

/* Call it before each command, which then sees and follows all that was due before it. */
void show_catch_up(Show *show);

/* Offline, in place of those: hands the show to the player at once. */
void show_start_offline(Show *show);

/* Offline: how many of the next `frames`, at most FEED_FRAMES, come before the last file ends. */
size_t show_sounding_frames(const Show *show, size_t frames);

void show_log(const Show *show, int priority, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* --- Reading. Pointers last until the next change. ----------------------------------------- */

/* A value that another system has switched off, and expects back when it switches it on. */
typedef struct {
    double value;
    int64_t held;
} HeldValue;

/* What other systems' messages say about a source that a scene has no key for. It is compared
 * byte by byte, so it must have no padding. */
typedef struct {
    double adm_dmax;    /* metres; 0 until a sender sets it */
    Vec adm_polar;      /* azimuth, elevation and distance as last sent, */
    Vec adm_polar_at;   /* and the position that they gave */
    int adm_polar_sent; /* the two above hold */
    int spatgris_cleared;
    double wonder_angle;
    double ds100_narrowing; /* how far its spread was set below the ordinary one */
    HeldValue ds100_delay, ds100_sends[MAX_ARRAYS];
} SourceMemory;

/* A source's settings, gathered. */
typedef struct {
    Source source; /* the targets of its glides; on a path, its position is where it is now */
    bool present;  /* something has been set on it */
    bool placed;   /* it was given a position, a direction or a path */
    const char *name;
    const Path *path;     /* or NULL */
    const char *filters;  /* their file, or NULL */
    const Sends *sends;   /* or NULL */
    const Sound *sound;   /* NULL for the JACK input */
    double sound_seconds; /* how long that has played; it keeps growing when the file loops */
    SourceMemory memory;
} ShowSource;

typedef struct {
    double gain_db;
    bool mute;
} Trim;

/* Seconds of audio played; while there is no player, seconds passed. */
double show_clock(const Show *show);

/* Seconds since the scene started or was recalled, or the transport's if it follows that. */
double show_seconds(const Show *show);
double show_transport_seconds(const Show *show);

/* Whether anything glides, plays or is still to happen as that clock goes on. */
bool show_changes_with_time(const Show *show);

/* Grows with every change. */
uint64_t show_revision(const Show *show);

/* Any setting, named by the kind, index and key of `which`. Its times are by show_clock(). */
Setting show_setting(const Show *show, const Change *which);
/* What a query of it answers: the target of a glide, the place on a path, the rest of a test. */
Vec show_answer(const Show *show, const Setting *setting);
/* The data of a setting of a kind without keys; NULL if it has none. */
const void *show_data(const Show *show, ChangeKind kind, int index);

int show_source_count(const Show *show);
ShowSource show_source(const Show *show, int id);
Acoustics show_acoustics(const Show *show);
Trim show_master(const Show *show);
Trim show_speaker(const Show *show, int channel);
bool show_speaker_testing(const Show *show, int channel);
bool show_has_channel(const Show *show, int channel);
const Layout *show_layout(const Show *show);

/* The scene that was last recalled, as it was read. */
const Scene *show_scene(const Show *show);

/* Where a source is at this moment. */
Vec show_position(const Show *show, int id);

/* Where a position's glide or path is at a time of show_clock(). */
Vec show_planned_position(const Show *show, const Setting *position, double time);

/* Whether a controller has ever set its position. */
bool show_was_moved(const Show *show, int id);

/* What is wrong with its file; empty if nothing is. */
const char *show_sound_problem(const Show *show, int id);
/* The same for its filters. */
const char *show_filters_problem(const Show *show, int id);

/* Whether its file has lately had gaps. */
bool show_sound_is_late(const Show *show, int id);

/* The length of its file; 0 while that is not known, and infinite for a built-in signal. */
double show_sound_length(const Show *show, int id);

bool show_transport_rolls(const Show *show);

/* The change that puts it back on the path that it last left, where that has come to at a time
 * of show_clock(). It has no data if there is none. */
Change show_left_path(const Show *show, int id, double time);

/* Its CHANGE_SOLO or CHANGE_SAFE. */
bool show_flag(const Show *show, ChangeKind kind, int id);

/* For meters. It may be NULL. */
const Engine *show_engine(const Show *show);
