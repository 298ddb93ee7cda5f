#include "engine/reverb.h"

#include "drive/space.h"
#include "model/units.h"

/* The network stops after this many times T60, 100 dB down. */
static const double DECAYS = 1.7;

/* Reverberation follows a source's direct sound, but not to the frame: a gliding delay would cost
 * as much as a beam. The delay is changed, by a crossfade, once it is this far out. */
static const double SLACK_SECONDS = 0.008;
enum { FADE_TICKS = 32 };

/* The network takes a source's history twice while its delay changes. */
typedef struct {
    int delay;      /* frames; a multiple of LANES */
    float from, to; /* gain over this tick */
} Tap;

typedef struct {
    Tap taps[2]; /* the present delay, and the one before */
    int fade;    /* ticks left */
} Send;

struct Reverb {
    float in[TICK];
    float out[REVERB_WAVES][TICK];
    const EngineTables *tables;
    Fdn *fdn;
    Send *sends;
    double aim, gain; /* of the network's input */
    double predelay;  /* frames */
    int64_t ringing;  /* frames for which it rings on */
    int64_t end;      /* when it falls silent; 0 while it sleeps */
};

Reverb *reverb_new(const EngineTables *tables, int sources)
{
    Reverb *reverb = lanes_alloc(1, sizeof *reverb);
    if (reverb) {
        reverb->tables = tables;
        reverb->fdn = fdn_new(&tables->bank, tables->rate);
        reverb->sends = lanes_alloc(sources, sizeof(Send));
        if (reverb->fdn && reverb->sends) {
            return reverb;
        }
    }
    reverb_free(reverb);
    return NULL;
}

void reverb_free(Reverb *reverb)
{
    if (reverb) {
        fdn_free(reverb->fdn);
        free(reverb->sends);
        free(reverb);
    }
}

Pose reverb_pose(int wave)
{
    return (Pose){.type = SOURCE_PLANE,
                  .direction = vec_from_azimuth(360 * (wave + 0.5) / REVERB_WAVES),
                  .law = {.rolloff = 0, .near = 1}};
}

void reverb_set(Reverb *reverb, const Acoustics *acoustics)
{
    const Room *room = &acoustics->room;
    double t60[BANDS];
    double longest = 0;
    for (int band = 0; band < BANDS; band++) {
        t60[band] = room_t60(room, space_room_band(band));
        longest = fmax(longest, t60[band]);
    }
    reverb->aim = 0;
    if (longest > 0) {
        const double distance = fmax(room_critical_distance(room), acoustics->distance.near);
        reverb->aim =
            pow(distance, -acoustics->distance.rolloff) / sqrt(fdn_set_decay(reverb->fdn, t60));
        reverb->predelay = room_predelay(room) * reverb->tables->rate;
        reverb->ringing = llround((DECAYS * longest + 0.2) * reverb->tables->rate);
    }
}

bool reverb_begin(Reverb *reverb, int64_t tick_start)
{
    if (reverb->end > 0 && tick_start >= reverb->end) {
        fdn_clear(reverb->fdn);
        reverb->end = 0;
    }
    fdn_advance(reverb->fdn, reverb->end == 0);
    const double left = reverb->aim - reverb->gain;
    reverb->gain = tick_start == 0 || fabs(left) < 1e-6 ? reverb->aim : reverb->gain + left / 32;
    return reverb->gain > 0 || reverb->end > 0;
}

static int wanted_delay(const Reverb *reverb, const Pose *pose)
{
    const EngineTables *tables = reverb->tables;
    const Pose wave = reverb_pose(0);
    Pose source = pose->type == SOURCE_POINT ? *pose : wave;
    source.delay = pose->delay;
    const double later = drive_target(tables->venue->main, &source).base -
                         drive_target(tables->venue->main, &wave).base;
    const double frames =
        later * tables->frames_per_metre + reverb->predelay - fdn_delay(reverb->fdn);
    return whole_lanes((int)clamp(frames + LANES / 2.0, 0, tables->history - 2 * TICK));
}

void reverb_steer(Reverb *reverb, int source, const Pose *pose, const Input *input,
                  int64_t tick_start)
{
    Send *send = &reverb->sends[source];
    Tap *taps = send->taps;
    const int delay = wanted_delay(reverb, pose);
    const double gain = pose->type == SOURCE_LFE ? 0 : reverb->gain * pose->room;
    const int longest = taps[0].delay > delay ? taps[0].delay : delay;
    send->fade -= send->fade > 0;
    if (input->last_sound + longest + FADE_TICKS * TICK <= tick_start) {
        *send = (Send){.taps[0] = {delay, 0, (float)gain}};
    } else if (send->fade == 0 && taps[1].to == 0 &&
               abs(delay - taps[0].delay) > SLACK_SECONDS * reverb->tables->rate) {
        taps[1] = taps[0];
        taps[0] = (Tap){.delay = delay};
        send->fade = FADE_TICKS;
    }
    const double angle = M_PI / 2 * smoothstep(send->fade, 0, FADE_TICKS);
    taps[0] = (Tap){taps[0].delay, taps[0].to, (float)(gain * cos(angle))};
    taps[1] = (Tap){taps[1].delay, taps[1].to, (float)(gain * sin(angle))};
}

VECTORISED void reverb_feed(Reverb *reverb, int source, const Input *input, int64_t tick_start,
                            int from, int to)
{
    for (int i = 0; i < 2; i++) {
        const Tap tap = reverb->sends[source].taps[i];
        if ((tap.from == 0 && tap.to == 0) || input->last_sound + tap.delay <= tick_start) {
            continue;
        }
        const int64_t end = tick_start + TICK + reverb->ringing;
        reverb->end = end > reverb->end ? end : reverb->end;
        const float slope = (tap.to - tap.from) / TICK;
        for (int first = from, count = 0; first < to; first += count) {
            count = to - first;
            const float *signal = input_history(input, tick_start + first - tap.delay, &count);
#pragma omp simd
            for (int n = 0; n < whole_lanes(count); n++) {
                reverb->in[first + n] += (tap.from + (float)(first + n) * slope) * signal[n];
            }
        }
    }
}

const float (*reverb_run(Reverb *reverb, int64_t tick_start, int from, int to))[TICK]
{
    if (tick_start >= reverb->end) {
        return NULL;
    }
    fdn_run(reverb->fdn, reverb->in + from, reverb->out, from, to - from);
    memset(reverb->in + from, 0, sizeof(float) * (to - from));
    return (const float(*)[TICK])reverb->out;
}

int64_t reverb_end(const Reverb *reverb, int source, int64_t last_sound)
{
    const Tap *tap = &reverb->sends[source].taps[0];
    const int64_t own =
        reverb->gain > 0 && tap->to > 0 ? last_sound + tap->delay + reverb->ringing : 0;
    return own > reverb->end ? own : reverb->end;
}
