#include "cluster/adopt.h"

/* Beams are planned once for an epoch, so what they were planned for must not change within it. */
static bool can_follow(const Pose *last, const Record *record)
{
    SourceState source;
    record_unpack(&form_source, record, &source);
    const Pose *next = &source.pose;
    if (next->epoch != last->epoch) {
        return (uint16_t)(next->epoch - last->epoch) < 1024;
    }
    return next->type == last->type && next->method == last->method &&
           next->doppler == last->doppler && next->wide == last->wide &&
           next->diffusion == last->diffusion && next->reflects == last->reflects;
}

static bool is_valid(const ClusterLink *link, int number, bool joining)
{
    const Form *form = shared_state_form(&link->shared, number);
    const Record *record = &link->shared.records[number];
    return record_is_valid(form, record) &&
           (joining || form != &form_source ||
            can_follow(&link->poses[number - RECORD_SOURCES], record));
}

static void adopt_record(Engine *engine, ClusterLink *link, int number, bool joining)
{
    const Record *record = &link->shared.records[number];
    if (number < RECORD_ACOUSTICS) {
        Master *master = outputs_master(engine_outputs(engine));
        record_unpack(&form_fader, record,
                      number == RECORD_MASTER_GAIN ? &master->gain : &master->mute);
    } else if (number == RECORD_ACOUSTICS) {
        Acoustics acoustics = *engine_acoustics(engine);
        record_unpack(&form_acoustics, record, &acoustics);
        engine_adopt_acoustics(engine, &acoustics);
    } else if (number < link->shared.speakers) {
        SourceState source = {0};
        record_unpack(&form_source, record, &source);
        link->poses[number - RECORD_SOURCES] = source.pose;
        if (joining && source.beams > 0) {
            engine_adopt_source(engine, number - RECORD_SOURCES, &source);
        }
    } else if (number >= link->shared.arrays) {
        ArrayState array = {0};
        record_unpack(&form_array, record, &array);
        engine_adopt_array(engine, number - link->shared.arrays, &array);
    } else {
        link_set_speaker(link, engine_outputs(engine), number - link->shared.speakers + 1,
                         &(Moment){engine_rendered(engine), engine_info(engine)->rate, joining});
    }
}

bool adopt_shared_state(Engine *engine, ClusterLink *link, bool *changed, bool joining)
{
    for (int number = 0; number < link->shared.count; number++) {
        if ((joining || changed[number]) && !is_valid(link, number, joining)) {
            return false;
        }
    }
    for (int number = 0; number < link->shared.count; number++) {
        if (joining || changed[number]) {
            adopt_record(engine, link, number, joining);
            changed[number] = false;
        }
    }
    return true;
}
