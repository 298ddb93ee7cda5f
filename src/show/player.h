/* Plays a show on the audio thread, for wfsd and for `wfs render` alike. It has one clock, in
 * frames, for files, paths and events, and feeds every engine that is sounding.
 *
 * The show sends it batches of changes. It gives each back once it has played it, with the frame
 * and its place among the scene's events, so the show learns the order in which all was heard.
 * Nothing here allocates or locks, and it waits only in a cycle that is `patient`. */
#pragma once

#include "engine/engine.h"
#include "show/feed.h"

#include <stdatomic.h>
#include <sys/queue.h>

typedef struct Player Player;

/* Changes are handed on this early, so that a sound can fade out before a sharp one. */
enum { PLAYER_LEAD = SOUND_FADE_FRAMES + SOUND_GAP_FRAMES };

typedef enum {
    BATCH_NOW,
    BATCH_TIMED,
    BATCH_START,  /* the whole show, for a first engine or one with another rate */
    BATCH_ENGINE, /* every setting, for an engine that joins the one that is sounding */
} BatchKind;

typedef enum { BATCH_WAITING, BATCH_PLAYED, BATCH_WITHDRAWN } BatchState;

/* Changes that take effect together. It holds their data, and owns its streams. */
typedef struct ChangeBatch {
    struct ChangeBatch *next; /* in the player's lists */
    BatchKind kind;
    _Atomic BatchState state; /* whichever thread first ends its waiting decides */
    /* When it is due, or for BATCH_ENGINE when it was true. Once played, when it took effect. */
    uint64_t frame;
    /* The player's counts of events and timed batches before it. A BATCH_ENGINE comes with those
     * that the show knew of, and is withdrawn if there have been more. */
    size_t events_played, timed_played;
    Engine *engine;               /* the new one */
    Stream *streams[MAX_SOURCES]; /* for its CHANGE_SOUNDs */

    /* The show's. */
    TAILQ_ENTRY(ChangeBatch) sent, timed;
    uint64_t number;
    double due; /* by the wall clock */
    void *origin;
    bool applied, returned;

    size_t count;
    Change changes[];
} ChangeBatch;

typedef struct {
    uint64_t frame;
    bool rolling;
    unsigned moves;   /* counts stops and locates, from 1 */
    unsigned locates; /* from 1 */
} TransportReading;

/* --- Control thread ------------------------------------------------------------------------ */

/* NULL without memory. */
Player *player_new(void);
void player_free(Player *player);

void player_send(Player *player, ChangeBatch *batch);

/* The batches that have been played or withdrawn since the last call, in order, linked by `next`.
 * If there is none, `events` is how many events of the present timeline have been played. */
ChangeBatch *player_collect(Player *player, size_t *events);

/* Frames played so far. */
uint64_t player_frames(const Player *player);
TransportReading player_transport(const Player *player);

/* --- Audio thread -------------------------------------------------------------------------- */

/* For a transport that is about to roll from `frame`: true once files and events are ready there.
 * JACK's count wraps at 32 bits, and the player's does not. */
bool player_locate(Player *player, uint32_t frame);

/* Starts a cycle. It is `patient` if it has no deadline, as offline or when JACK freewheels.
 * Returns the newest engine, or NULL. Until player_retire(), the one before it must run too. */
Engine *player_begin(Player *player, uint32_t transport_frame, bool rolling, bool patient);
void player_retire(Player *player);

/* Gives the engines their changes for the next `frames`, at most FEED_FRAMES, and returns their
 * inputs. `live` has the JACK inputs, to be read from `offset` on, or is NULL. */
const float *const *player_read(Player *player, const float *const *live, size_t offset,
                                size_t frames);
