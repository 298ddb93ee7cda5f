#include "engine/late_reflection.h"

#include "model/units.h"

enum {
    FILTER_TICKS = 8, /* of a ramp to a new filter */
    TURN_TICKS = 16,  /* of a crossfade from one wave to the next */
    /* The most frames of planes that one tick reads, and of signal to make them from. */
    PLANE_FRAMES = READ_SPAN,
    SIGNAL_FRAMES = PLANE_FRAMES + FARROW_HISTORY,
};

/* The cosine of a little less than half the angle between two waves. */
static const double SURELY_NEAREST = 0.9979;

static int nearest_wave(const FanGeometry *fan, const Reflection *aim, int guess)
{
    if (vec_dot(fan->towards[guess], aim->at) > SURELY_NEAREST * aim->distance) {
        return guess;
    }
    const long wave = lround(atan2(-aim->at.x, aim->at.y) * FAN_WAVES / (2 * M_PI));
    return (int)(wave + FAN_WAVES) % FAN_WAVES;
}

static void plan_sends(LateReflection *late, const FanGeometry *fan)
{
    FanSend *sends = late->sends;
    const int wave = nearest_wave(fan, &late->aim, sends[0].wave);
    if (!late->sounding) {
        sends[0] = (FanSend){wave, 1, 1};
        sends[1] = (FanSend){0};
        late->turn_ticks = 0;
        return;
    }
    if (late->turn_ticks == 0 && wave != sends[0].wave) {
        sends[1] = sends[0];
        sends[0] = (FanSend){.wave = wave};
        late->turn_ticks = TURN_TICKS;
    }
    late->turn_ticks -= late->turn_ticks > 0;
    const float before =
        late->turn_ticks > 0 ? (float)smoothstep(late->turn_ticks, 0, TURN_TICKS) : 0;
    sends[0] = (FanSend){sends[0].wave, sends[0].to, 1 - before};
    sends[1] = (FanSend){sends[1].wave, sends[1].to, before};
}

static void plan_filter(LateReflection *late, const EngineTables *tables, const LateSource *source,
                        int index)
{
    if (!late->sounding || source->refit) {
        float band_db[BANDS];
        space_late_losses(source->space, tables->venue, index, late->aim.distance, band_db);
        bool same = late->sounding;
        for (int band = 0; band < BANDS; band++) {
            same = same && band_db[band] == late->band_db[band];
            late->band_db[band] = band_db[band];
        }
        if (!same) {
            shaper_fit(&tables->bank, band_db, &late->design);
            late->filter_ticks = FILTER_TICKS + 1;
        }
    }
    if (!late->sounding) {
        shaper_reset(&late->shaper, &late->design);
        late->filter_ticks = 0;
    } else if (late->filter_ticks > 0 && --late->filter_ticks == 0) {
        shaper_set(&late->shaper, &late->design);
    } else if (late->filter_ticks > 0) {
        const ShaperResponse way[3] = {late->shaper.to, late->shaper.to, late->design};
        shaper_aim(&late->shaper, way, 0, 1.0F / (float)late->filter_ticks);
    }
}

static void plan_ramp(LateReflection *late, const LateSource *source, double delay)
{
    const double wanted = delay - late->delay;
    const double drift = clamp(wanted, -MAX_DRIFT, MAX_DRIFT);
    /* The cubic is centred half a frame on. */
    const double position = FARROW_DELAY + 0.5 - late->delay;
    const double whole = floor(position);
    const int32_t phase = (int32_t)((position - whole) * (1 << PHASE_BITS));
    late->step = (int32_t)(drift * (-(double)(1 << PHASE_BITS) / TICK));
    const int32_t moved = (phase + (TICK - 1) * late->step) >> PHASE_BITS;
    const int32_t back = moved < 0 ? moved : 0;
    late->start = source->tick_start + (int64_t)whole + back;
    late->phase = phase - back * (1 << PHASE_BITS);
    late->delay = drift == wanted ? delay : late->delay + drift;

    const float gain = (float)late->aim.gain;
    pair_ramp(late->gain * source->from, gain * source->to, &late->first_gain, &late->slope);
    late->gain = gain;
}

int64_t late_plan(LateReflection *late, const EngineTables *tables, const FanGeometry *fan,
                  const LateSource *source, int index)
{
    if (source->moved || !late->running) {
        late->aim = space_late_reflection(source->space, tables->venue, source->pose, index);
    }
    const double delay = clamp((late->aim.base - fan->base) * tables->frames_per_metre,
                               LATE_LEAST_DELAY, tables->history - 2 * SIGNAL_FRAMES);
    if (!late->running) {
        late->delay = delay;
        late->gain = (float)late->aim.gain;
        late->sounding = false;
        late->running = true;
    }
    const bool audible = late->gain != 0 || late->aim.gain != 0;
    plan_ramp(late, source, delay);
    const bool sounding = audible && late->start + PLANE_FRAMES > source->onset;
    if (sounding) {
        plan_sends(late, fan);
        plan_filter(late, tables, source, index);
    }
    late->sounding = sounding;
    return source->tick_start - late->start;
}

void late_prefetch(const LateReflection *late, const Input *input)
{
    if (late->sounding) {
        int frames = TICK + FARROW_HISTORY + LANES;
        const float *signal = input_history(input, late->start - FARROW_HISTORY, &frames);
        prefetch(signal, sizeof *signal * frames);
        prefetch(late, offsetof(LateReflection, shaper.change));
    }
}

void late_render(LateReflection *late, const EngineTables *tables, LateScratch *scratch,
                 const Input *input, int from, int to)
{
    if (!late->sounding) {
        return;
    }
    const int32_t rise = late->step > 0 ? (TICK - 1) * late->step : 0;
    const int frames = whole_lanes(to - from + ((late->phase + rise) >> PHASE_BITS) + LANES - 1);
    float copy[SIGNAL_FRAMES];
    const float *signal =
        input_window(input, late->start + from - FARROW_HISTORY, frames + FARROW_HISTORY, copy);
    _Alignas(64) float planes[COARSE_PLANES * PLANE_FRAMES];
    farrow_run(&tables->coarse_farrow, signal + FARROW_HISTORY, frames, planes + from,
               PLANE_FRAMES);

    Pairs *pairs = &scratch->pairs;
    pairs->phase[0] = late->phase;
    pairs->step[0] = late->step;
    pairs->gain[0] = late->first_gain;
    pairs->slope[0] = late->slope;
    memset(scratch->delayed[0] + from, 0, sizeof(float) * (to - from));
    tables->kernel->mix(&(Mix){.planes = planes,
                               .stride = PLANE_FRAMES,
                               .coarse = true,
                               .pairs = pairs,
                               .active = 1,
                               .from = from,
                               .to = to,
                               .sums = scratch->delayed,
                               .next_planes = planes,
                               .next_coarse = true});
    shaper_run(&late->shaper, &tables->bank, from, TICK, scratch->delayed[0] + from,
               late->signal + from, to - from);
}
