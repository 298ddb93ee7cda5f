#include "engine/cluster/adopt.h"

#include "engine/state.h"

void adopt_frame(Engine *engine, int64_t frame)
{
    engine->rendered = frame;
    engine->frames = frame;
    for (int i = 0; i < engine->track_count; i++) {
        engine->tracks[i].input.last_sound = INT64_MIN / 2;
    }
}

/* Beams are planned once for an epoch, so what they were planned for must not change within it. */
static bool can_follow(const Pose *last, const Record *record)
{
    Part part;
    record_unpack(&form_part, record, &part);
    const Pose *next = &part.pose;
    if (next->epoch != last->epoch) {
        return (uint16_t)(next->epoch - last->epoch) < 1024;
    }
    return next->type == last->type && next->method == last->method &&
           next->doppler == last->doppler && next->wide == last->wide &&
           next->diffusion == last->diffusion && next->reflects == last->reflects;
}

static bool is_valid(const Link *link, int number, bool joining)
{
    const Form *form = score_form(&link->score, number);
    const Record *record = &link->score.records[number];
    return record_is_valid(form, record) &&
           (joining || form != &form_part ||
            can_follow(&link->poses[number - RECORD_PARTS], record));
}

/* When beams are scarce, who has them depends on who came first. So a source is woken here with no
 * more than it has on the leader. */
static void wake_as_leader(Engine *engine, int source, const Part *part)
{
    Track *track = &engine->tracks[source];
    const int withheld =
        (int)fmax(pool_allowance(&engine->pool) - fmax(part->beams, engine->pool.least), 0);
    engine->pool.spare -= withheld;
    track->input.last_sound = engine->rendered + TICK;
    track_wake(track, &(Steering){engine->rig, &engine->space, &engine->pool, engine->rendered},
               &part->pose);
    engine->pool.spare += withheld;
}

static void adopt_record(Engine *engine, Link *link, int number, bool joining)
{
    const Record *record = &link->score.records[number];
    if (number < RECORD_ACOUSTICS) {
        Master *master = outputs_master(engine->outputs);
        record_unpack(&form_fader, record,
                      number == RECORD_MASTER_GAIN ? &master->gain : &master->mute);
    } else if (number == RECORD_ACOUSTICS) {
        record_unpack(&form_acoustics, record, &engine->acoustics);
        space_init(&engine->space, engine->rig->array, &engine->acoustics);
    } else if (number < link->score.desks) {
        Part part = {0};
        record_unpack(&form_part, record, &part);
        link->poses[number - RECORD_PARTS] = part.pose;
        if (joining && part.beams > 0) {
            wake_as_leader(engine, number - RECORD_PARTS, &part);
        }
    } else {
        link_set_desk(link, engine->outputs, number - link->score.desks + 1,
                      &(Moment){engine->rendered, engine->info.rate, joining});
    }
}

bool adopt_score(Engine *engine, Link *link, bool *changed, bool joining)
{
    for (int number = 0; number < link->score.count; number++) {
        if ((joining || changed[number]) && !is_valid(link, number, joining)) {
            return false;
        }
    }
    for (int number = 0; number < link->score.count; number++) {
        if (joining || changed[number]) {
            adopt_record(engine, link, number, joining);
            changed[number] = false;
        }
    }
    return true;
}
