/* The inside of a Show, for the files of src/show only. */
#pragma once

#include "show/background.h"
#include "show/show.h"
#include "show/timeline.h"

typedef enum {
    DELIVERY_DONE, /* the player has been sent the setting's latest change */
    DELIVERY_DUE,  /* it goes with the next batch */
    DELIVERY_HELD, /* it goes when the files that start with it are ready */
} DeliveryState;

/* How far a setting's latest change has come on its way to the player. */
typedef struct {
    DeliveryState state;
    uint64_t number; /* of the batch that carries it; 0 once that has been played */
    bool has_step;   /* it is a glide, and sets out from a step that has not been sent either */
    bool sharp_step;
    Vec step;
    const Change *scheduled; /* the last change to it that waits for its time, */
    double scheduled_time;   /* which is this by show_clock() */
    const void *in_use;      /* held: the data that the player or an engine may be reading */
} Delivery;

/* A source's streams and their faults. */
typedef struct {
    Stream *unsent, *in_use;
    Stream *latest; /* one of those, or one in a batch; it belongs to the source's present sound */
    Stream *outgoing;        /* of a crossfade, */
    uint64_t outgoing_until; /* which is over by this frame */
    double length;           /* of the file, kept while a new stream opens it again; or 0 */
    Error problem;           /* of its file */
    Error standing;          /* as the host has been told */
    double late_until;
} SourceStreams;

/* The reading of a source's filters. */
typedef struct {
    const char *path; /* held: the data of the setting that was last followed, */
    double rate;      /* and the engine that it was followed for */
    int channels;
    BackgroundJob *job; /* until it is over */
    Error problem;
} FilterFile;

typedef TAILQ_HEAD(BatchList, ChangeBatch) BatchList;

struct Show {
    ShowHost host;
    ShowObserver observer;
    Settings settings;
    uint64_t revision;
    size_t events_played; /* of the timeline in `settings` */
    bool moved[MAX_SOURCES];
    Setting left_paths[MAX_SOURCES]; /* the last that each has left; their data is held */
    Groups configured;               /* those of the config, which a saved state cannot override */

    const Layout *layout;
    int source_count;
    bool has_channel[MAX_CHANNEL + 1];
    char array_names[MAX_ARRAYS][LABEL_BYTES]; /* of the arrays in `settings`, by their place */
    bool sends_judged;                         /* the sends have been held against this layout, */
    char missing_array[LABEL_BYTES];           /* and this is the name that it was found to lack */
    unsigned judged; /* a bit for each method that has been held against this layout */

    enum { CLOCK_STILL, CLOCK_BY_PLAYER, CLOCK_BY_SYSTEM } clock;
    double anchor;         /* show_clock() at */
    uint64_t anchor_frame; /* this frame of the player, */
    double anchor_steady;  /* or this time of the system */

    Player *player; /* NULL while there is no audio */
    Engine *engine; /* the newest */
    double rate;
    enum { ATTACH_DONE, ATTACH_START, ATTACH_JOIN, ATTACH_SENT } attach;
    double attach_deadline;
    Delivery *deliveries; /* by slot */
    int *unsent;          /* the slots that are due or held */
    int unsent_count;
    double hold_deadline;      /* 0 while nothing is held */
    uint64_t batches;          /* counts those sent */
    int in_flight;             /* untimed batches that have not come back */
    BatchList sent;            /* all that have not been freed */
    BatchList timed;           /* those that have not taken effect, by time */
    ChangeBatch *engine_batch; /* keeps the data that the newest engine began with */
    SourceStreams streams[MAX_SOURCES];
    FilterFile filter_files[MAX_SOURCES];

    /* The player's timeline, which lags that in `settings` while a recall is on its way. */
    struct {
        const Timeline *timeline;
        size_t events_played, timed_played;
        double zero; /* show_clock() at its time 0 */
    } heard;
};

/* --- show.c -------------------------------------------------------------------------------- */

/* Takes a change into the table, and tells the observer. */
void show_apply(Show *show, const Change *change, double time, void *origin);

/* The same for a change that the player has yet to get. */
void show_set(Show *show, const Change *change, double time, DeliveryState delivery, void *origin);

/* run.c: as show_new(), but `seconds` into the scene. */
Show *show_new_at(const Scene *scene, double seconds, int sources, const ShowHost *host);

/* Gives each source the gain of its groups, after those have changed outside a transaction. */
void show_follow_groups(Show *show);

const Timeline *show_timeline(const Show *show);
double show_time_of(const Show *show, uint64_t frame);

/* As show_seconds(), at a time of show_clock(). */
double show_seconds_at(const Show *show, double time);

/* Gathers what `get` gives for each of the source's settings, with paths and sounds as they are
 * at `time`. */
typedef Setting GetSetting(const void *context, const Change *which);
ShowSource show_gather_source(const Show *show, int id, double time, GetSetting *get,
                              const void *context);
