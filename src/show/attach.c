/* Joins the show to a player and its engine, and parts them again. */
#include "base/clock.h"
#include "show/delivery.h"
#include "show/played.h"
#include "show/sounds.h"

/* How long a new engine waits for a moment at which nothing is held. */
#define JOIN_SECONDS 2.0

void show_attach(Show *show, Player *player, Engine *engine)
{
    const double rate = engine_info(engine)->rate;
    if (player == show->player && rate == show->rate && show->clock == CLOCK_BY_PLAYER) {
        show->engine = engine;
        show->attach = ATTACH_JOIN;
        show->attach_deadline = clock_steady() + JOIN_SECONDS;
        return;
    }
    if (show->player) {
        played_withdraw_timed(show);
    }
    /* The clock stands still until the files are ready. */
    show->anchor = show_clock(show);
    show->clock = CLOCK_STILL;
    show->player = player;
    show->engine = engine;
    show->rate = rate;
    show->attach = ATTACH_START;
    show->heard.timeline = NULL;
    delivery_hold(show);
    for (int id = 1; id <= MAX_SOURCES; id++) {
        sounds_renew(show, id, show->anchor);
    }
}

void show_detach(Show *show)
{
    if (!show->player) {
        return;
    }
    played_withdraw_timed(show);
    show->anchor = show_clock(show);
    show->anchor_steady = clock_steady();
    show->clock = CLOCK_BY_SYSTEM;
    show->player = NULL;
    show->engine = NULL;
    show->engine_batch = NULL;
    show->attach = ATTACH_DONE;
    show->in_flight = 0;
    show->heard.timeline = NULL;
    show->heard.timed_played = 0;
    delivery_forget_unsent(show);
    for (int i = 0; i < show->settings.used_count; i++) {
        show->deliveries[show->settings.used[i]].number = 0;
    }
    ChangeBatch *batch = NULL;
    TAILQ_FOREACH(batch, &show->sent, sent)
    {
        batch->returned = true;
    }
    sounds_close(show);
    delivery_free_finished(show);
}
