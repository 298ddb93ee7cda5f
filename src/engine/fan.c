#include "engine/fan.h"

#include "model/units.h"

_Static_assert(FAN_WAVES <= 64, "a bit for each wave");

int fan_size(const Venue *venue)
{
    return space_has_height(venue) ? 0 : FAN_WAVES;
}

static Pose wave_pose(const Fan *fan, int wave)
{
    return (Pose){.type = SOURCE_PLANE,
                  .direction = vec_scale(fan->geometry.towards[wave], -1),
                  .law = {.rolloff = 0, .near = 1}};
}

/* A plane wave has no use for the venue's pre-delay. Without it the fan can take reflections that
 * come that much sooner. */
static void drop_predelay(Fan *fan, const EngineTables *tables)
{
    double lead = tables->venue->predelay;
    for (int wave = 0; wave < fan->count; wave++) {
        const Voice *voice = &fan->waves[wave].voices[0];
        for (int i = 0; i < voice->plan.count; i++) {
            const double least = (double)beam_least_delay(voice->beams[i], tables);
            lead = clamp(least / tables->frames_per_metre, 0, lead);
        }
    }
    for (int wave = 0; wave < fan->count; wave++) {
        fan->waves[wave].voices[0].lead = lead;
        fan->waves[wave].voices[0].moved = true;
    }
    const Pose pose = wave_pose(fan, 0);
    fan->geometry.base = drive_target(tables->venue->main, &pose).base - lead;
}

bool fan_init(Fan *fan, const Steering *steering, VoiceScratch *scratch)
{
    const EngineTables *tables = steering->tables;
    const double array_delay_ms = tables->venue->main->listed->delay_ms + MAX_TRIM_DELAY_MS;
    const int frames =
        tables->wave_history + TICK * (tables_ticks(tables, array_delay_ms / 1000) + 1);
    const size_t history = sizeof(float) * frames;
    fan->count = fan_size(tables->venue);
    fan->waves = lanes_alloc(fan->count, sizeof(Track));
    if (!fan->waves || !arena_init(&fan->histories, fan->count * arena_room(history))) {
        return false;
    }
    for (int wave = 0; wave < fan->count; wave++) {
        Track *track = &fan->waves[wave];
        fan->geometry.towards[wave] = vec_from_azimuth(360.0 * wave / FAN_WAVES);
        track->number = wave;
        input_init(&track->input, arena_take(&fan->histories, history), frames);
        const Pose pose = wave_pose(fan, wave);
        track_fix(track, steering, scratch, &pose);
    }
    drop_predelay(fan, tables);
    return true;
}

void fan_release(Fan *fan)
{
    arena_release(&fan->histories);
    free(fan->waves);
}

double fan_nearest(const Fan *fan, const EngineTables *tables)
{
    const Venue *venue = tables->venue;
    const double soonest = fan->geometry.base + LATE_LEAST_DELAY / tables->frames_per_metre;
    return fan->count > 0 ? soonest - venue->predelay - venue->lift : INFINITY;
}

void fan_steer(Fan *fan, const Steering *steering)
{
    for (uint64_t left = fan->awake; left; left &= left - 1) {
        const int wave = __builtin_ctzll(left);
        Track *track = &fan->waves[wave];
        track_steer(track, steering, &track->voices[0].pose);
        fan->awake &= ~((uint64_t)!track->awake << wave);
    }
}

typedef struct {
    _Alignas(64) float rows[FAN_WAVES][TICK];
    uint64_t used; /* a bit for each row that has been set */
} WaveSums;

INLINE void add_send(WaveSums *sums, const FanSend *send, const float *signal, int from, int to)
{
    float *row = sums->rows[send->wave];
    if (!(sums->used >> send->wave & 1)) {
        sums->used |= (uint64_t)1 << send->wave;
        memset(row, 0, sizeof sums->rows[0]);
    }
    const float gain = send->from;
    const float slope = (send->to - send->from) / TICK;
    const int frames = whole_lanes(to - from);
#pragma omp simd
    for (int n = 0; n < frames; n++) {
        row[from + n] += (gain + (float)(from + n) * slope) * signal[from + n];
    }
}

static VECTORISED void add_voice(WaveSums *sums, const Voice *voice, int from, int to)
{
    for (int i = 0; i < voice->late_count; i++) {
        const LateReflection *late = voice->late[i];
        if (late->sounding) {
            add_send(sums, &late->sends[0], late->signal, from, to);
        }
        if (late->sounding && late->sends[1].from > 0) {
            add_send(sums, &late->sends[1], late->signal, from, to);
        }
    }
}

void fan_feed(Fan *fan, const Steering *steering, const Track *sources, int source_count, int from,
              int to)
{
    WaveSums sums;
    sums.used = 0;
    for (const Track *track = sources; track < sources + source_count; track++) {
        for (int v = 0; v < VOICES; v++) {
            if (track->voices[v ^ track->current].late_count > 0) {
                add_voice(&sums, &track->voices[v ^ track->current], from, to);
            }
        }
    }
    const int64_t first = steering->tick_start + from;
    for (uint64_t left = fan->awake | sums.used; left; left &= left - 1) {
        const int wave = __builtin_ctzll(left);
        Track *track = &fan->waves[wave];
        input_put(&track->input, sums.used >> wave & 1 ? sums.rows[wave] + from : NULL, first,
                  to - from);
        if (track_must_wake(track, steering->tick_start)) {
            int64_t onset = first;
            while (!input_group_sounds(&track->input, onset)) {
                onset += LANES;
            }
            track_wake(track, steering, &track->voices[0].pose, onset);
            fan->awake |= (uint64_t)1 << wave;
        }
    }
}

int64_t fan_end(const Fan *fan, const EngineTables *tables)
{
    int64_t end = 0;
    for (uint64_t left = fan->awake; left; left &= left - 1) {
        const int64_t own = track_end(&fan->waves[__builtin_ctzll(left)], tables);
        end = own > end ? own : end;
    }
    return end;
}

void fan_silence(Fan *fan)
{
    for (int wave = 0; wave < fan->count; wave++) {
        fan->waves[wave].input.last_sound = INT64_MIN / 2;
    }
}
