#include "engine/changes.h"

_Static_assert(ENGINE_LEAD >= TICK + LANES + INPUT_DELAY, "a tick looks this far ahead");

static void change_source(Engine *engine, const Change *change, const Moment *moment)
{
    Input *input = &engine->tracks[change->index - 1].input;
    if (change->key == KEY_GAIN_DB) {
        fader_change(&input->gain, change, moment);
    } else if (change->key == KEY_MUTE) {
        fader_change(&input->mute, change, moment);
    }
    motion_change(&engine->motions[change->index - 1], change, moment);
    beds_note_change(engine->beds, change->key);
}

static void change_solo(Engine *engine, const Change *change, const Moment *moment)
{
    Input *changed = &engine->tracks[change->index - 1].input;
    if (changed->soloed == (change->value.x != 0)) {
        return;
    }
    changed->soloed = !changed->soloed;
    bool any = false;
    for (int i = 0; i < engine->info.sources; i++) {
        any = any || engine->tracks[i].input.soloed;
    }
    for (int i = 0; i < engine->info.sources; i++) {
        Input *input = &engine->tracks[i].input;
        const double open = input->soloed || !any;
        if (input->solo.aim.to.x != open) {
            fader_set(&input->solo, open, moment);
        }
    }
}

static void change_speaker(Engine *engine, const Change *change, const Moment *moment)
{
    if (engine->role.change_speaker) {
        engine->role.change_speaker(engine->role_state, change, moment);
    } else {
        outputs_change(engine->outputs, change, moment);
    }
}

void changes_set_space(Engine *engine, const Acoustics *acoustics)
{
    const Space before = engine->space;
    engine->acoustics = *acoustics;
    space_init(&engine->space, engine->tables->venue, acoustics);
    space_choose_late(&engine->space, fan_nearest(&engine->fan, engine->tables));
    engine->walls_serial += !space_same_walls(&before, &engine->space);
    engine->settings_serial += !space_same_losses(&before, &engine->space);
}

void changes_set_array_delay(Engine *engine, int array, double metres)
{
    engine->delays.serial += metres != engine->delays.metres[array];
    engine->delays.metres[array] = metres;
}

static void apply(Engine *engine, const MailedChange *mailed, int64_t start)
{
    const Change *change = &mailed->change;
    const int64_t due = mailed->frame + INPUT_DELAY;
    const Moment moment = {.frame = mailed->frame >= 0 && due > start ? due : start,
                           .rate = engine->info.rate,
                           .fresh = change->sharp || (start == 0 && mailed->frame <= 0)};
    switch (change->kind) {
    case CHANGE_SOURCE:
        change_source(engine, change, &moment);
        break;
    case CHANGE_SOLO:
        change_solo(engine, change, &moment);
        break;
    case CHANGE_GROUP_GAIN_DB:
        fader_change(&engine->tracks[change->index - 1].input.group, change, &moment);
        break;
    case CHANGE_MASTER_GAIN_DB:
    case CHANGE_MASTER_MUTE:
    case CHANGE_ARRAY_GAIN_DB:
    case CHANGE_ARRAY_MUTE:
        outputs_change(engine->outputs, change, &moment);
        break;
    case CHANGE_SPEAKER_GAIN_DB:
    case CHANGE_SPEAKER_MUTE:
    case CHANGE_SPEAKER_TEST:
        change_speaker(engine, change, &moment);
        break;
    case CHANGE_ARRAY_DELAY_MS:
        changes_set_array_delay(engine, change->index - 1,
                                change->value.x / 1000 *
                                    engine->tables->venue->layout->speed_of_sound);
        break;
    case CHANGE_SENDS:
        send_faders_change(&engine->motions[change->index - 1].sends, engine->tables->venue->layout,
                           change->data, &moment);
        break;
    case CHANGE_PATH:
        motion_follow(&engine->motions[change->index - 1], change,
                      mailed->frame >= 0 ? mailed->frame : start, moment.rate);
        break;
    case CHANGE_FILTERS:
        filtering_change(engine->filtering, change->index - 1, change->data, &moment);
        break;
    case CHANGE_ACOUSTICS:
        changes_set_space(engine, change->data);
        reverb_set(engine->reverb, change->data);
        break;
    default:
        break;
    }
}

void changes_apply(Engine *engine, int64_t start)
{
    MailedChange mailed;
    mailbox_open(engine->mailbox);
    while (mailbox_next(engine->mailbox, start + TICK - INPUT_DELAY, &mailed)) {
        apply(engine, &mailed, start);
    }
}

void changes_apply_on_follower(Engine *engine)
{
    MailedChange mailed;
    mailbox_open(engine->mailbox);
    while (mailbox_next(engine->mailbox, INT64_MAX, &mailed)) {
        if (mailed.change.kind == CHANGE_MASTER_MUTE) {
            engine->role.mute(engine->role_state, mailed.change.value.x != 0);
        }
    }
}
