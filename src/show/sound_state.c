#include "show/sound_state.h"

#include <string.h>

static bool is_same_file(const Sound *sound, const Sound *other)
{
    return other && strcmp(sound->file, other->file) == 0;
}

/* `seconds` keeps growing past the end of the file. */
static SoundState sound_state_of(const Show *show, int id, const Sound *sound, double seconds,
                                 bool loop)
{
    if (!sound) {
        return (SoundState){0};
    }
    const bool known = is_same_file(sound, show_data(show, CHANGE_SOUND, id));
    const double length = known ? show_sound_length(show, id) : 0;
    SoundState playback = {sound->file, sound->channel, .transport = sound->transport,
                           .seconds = fmax(seconds, 0)};
    if (length > 0 && playback.seconds >= length) {
        playback.ended = !loop;
        playback.seconds = loop ? fmod(playback.seconds, length) : length;
    }
    playback.playing =
        !sound->paused && !playback.ended && (!sound->transport || show_transport_rolls(show));
    return playback;
}

SoundState show_sound_state(const Show *show, int id)
{
    if (!show_data(show, CHANGE_SOUND, id)) {
        return (SoundState){0};
    }
    const ShowSource source = show_source(show, id);
    return sound_state_of(show, id, source.sound, source.sound_seconds, source.source.loop);
}

SoundState transaction_sound_state(const Transaction *transaction, int id)
{
    const Show *show = transaction_show(transaction);
    const Sound *sound = transaction_data(transaction, CHANGE_SOUND, id);
    const Change loop = {CHANGE_SOURCE, id, .key = KEY_LOOP};
    const double seconds =
        sound && sound->transport
            ? show_source(show, id).sound_seconds
            : transaction_elapsed(transaction, &(Change){CHANGE_SOUND, .index = id});
    return sound_state_of(show, id, sound, seconds,
                          transaction_setting(transaction, &loop).change.value.x != 0);
}

const char *sound_state_name(const SoundState *playback)
{
    const char *slash = playback->file ? strrchr(playback->file, '/') : NULL;
    if (slash) {
        return slash + 1;
    }
    return playback->file ? playback->file : "";
}

bool sound_state_set(Transaction *transaction, Change change, const SoundState *wanted,
                     Error *error)
{
    change.kind = CHANGE_SOUND;
    if (!wanted->file) {
        return transaction_add(transaction, &change, error);
    }
    Sound *sound = sound_new(wanted->file, wanted->channel);
    if (sound) {
        sound->paused = !wanted->playing;
        sound->soft = true;
    }
    change.elapsed = wanted->seconds;
    change.data = sound;
    return transaction_give(transaction, &change, error);
}
