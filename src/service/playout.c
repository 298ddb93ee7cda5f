#include "service/playout.h"

#include "model/units.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The longest delay is three times PLAYOUT_MAX_FRAMES. The reader keeps well clear of the frames
 * that the writer will overwrite next. */
enum { RING_FRAMES = 8 * PLAYOUT_MAX_FRAMES, OLDEST_FRAMES = 5 * PLAYOUT_MAX_FRAMES };

/* The delay is measured over a window. A short one finds it roughly while there is silence. */
#define ROUGH_WINDOW_SECONDS 0.05
#define WINDOW_SECONDS 0.5
/* Once it is settled, it is corrected only if it is this far off in several windows in a row. */
#define TOLERANCE_SECONDS 0.0002
enum { WINDOWS_TO_AGREE = 4 };

/* After a long gap in the cycles, the renderer first puts out the end of what it was playing, and
 * its fade. That would be a burst in the silence, so it is passed over. */
#define LONG_GAP_SECONDS 0.5
#define STALE_SECONDS 1.0

/* An origin is the time of a side's frame 0, as worked out from a later frame. */
struct Playout {
    int channels;
    double rate;
    size_t queue_frames;
    float *rings; /* [channels][RING_FRAMES] */

    /* The writer sets these. */
    _Atomic int64_t written;
    _Atomic int64_t fresh_from; /* earlier frames are not played */
    double expected_at;         /* the next cycle */
    _Atomic size_t period;
    _Atomic double write_origin; /* the earliest in this window; the reader resets it */

    /* The rest is the reader's. */
    int64_t read;
    int64_t offset; /* from a frame of the interface to the written frame that it plays */
    double read_origin;
    size_t window_frames;
    bool aligned;  /* `offset` has been measured, */
    bool settled;  /* and over a whole window */
    bool sounding; /* the last period ended at full level */
    int doubts;    /* windows in a row that ask for a larger offset, or below 0 for a smaller */
    atomic_uint corrections;
};

Playout *playout_new(int channels, double rate, size_t queue_frames)
{
    Playout *playout = calloc(1, sizeof *playout);
    float *rings = calloc((size_t)channels * RING_FRAMES, sizeof *rings);
    if (!playout || !rings) {
        free(playout);
        free(rings);
        return NULL;
    }
    playout->channels = channels;
    playout->rate = rate;
    playout->queue_frames = queue_frames;
    playout->rings = rings;
    playout_restart(playout);
    return playout;
}

void playout_free(Playout *playout)
{
    if (playout) {
        free(playout->rings);
        free(playout);
    }
}

static float *ring_of(const Playout *playout, int channel)
{
    return playout->rings + (size_t)channel * RING_FRAMES;
}

static size_t place_of(int64_t frame)
{
    return (uint64_t)frame % RING_FRAMES;
}

static size_t frames_before_wrap(int64_t first, size_t frames)
{
    const size_t room = RING_FRAMES - place_of(first);
    return frames < room ? frames : room;
}

void playout_write(Playout *playout, const float *const *channels, size_t frames, double time)
{
    const int64_t first = playout->written;
    if (first > 0 && time > playout->expected_at + LONG_GAP_SECONDS) {
        playout->fresh_from = first + (int64_t)(STALE_SECONDS * playout->rate);
    }
    playout->expected_at = time + (double)frames / playout->rate;

    const size_t part = frames_before_wrap(first, frames);
    for (int channel = 0; channel < playout->channels; channel++) {
        float *ring = ring_of(playout, channel);
        memcpy(ring + place_of(first), channels[channel], part * sizeof(float));
        memcpy(ring, channels[channel] + part, (frames - part) * sizeof(float));
    }
    playout->period = frames;
    playout->written = first + (int64_t)frames;
    /* If the reader resets it in between, this cycle counts in the next window. */
    const double origin = time - (double)first / playout->rate;
    if (origin < playout->write_origin) {
        playout->write_origin = origin;
    }
}

/* --- Measuring the delay -------------------------------------------------------------------- */

void playout_restart(Playout *playout)
{
    playout->write_origin = INFINITY;
    playout->read_origin = INFINITY;
    playout->window_frames = 0;
    playout->aligned = false;
    playout->sounding = false;
}

/* Whether a settled offset has now been wrong, in one direction, for long enough. */
static bool has_wandered(Playout *playout, int64_t error)
{
    const int direction = error > 0 ? 1 : -1;
    if (fabs((double)error) <= TOLERANCE_SECONDS * playout->rate) {
        playout->doubts = 0;
    } else if (playout->doubts * direction > 0) {
        playout->doubts += direction;
    } else {
        playout->doubts = direction;
    }
    return abs(playout->doubts) >= WINDOWS_TO_AGREE;
}

static void end_window(Playout *playout)
{
    const double lead = playout->read_origin - atomic_exchange(&playout->write_origin, INFINITY);
    playout->read_origin = INFINITY;
    playout->window_frames = 0;
    if (!isfinite(lead)) {
        return;
    }
    const size_t delay = playout->queue_frames + 2 * playout->period;
    const int64_t offset = llround(lead * playout->rate) - (int64_t)delay;
    if (playout->sounding && playout->settled) {
        if (!has_wandered(playout, offset - playout->offset)) {
            return;
        }
        playout->corrections++;
    }
    playout->offset = offset;
    playout->aligned = true;
    playout->settled = playout->sounding;
    playout->doubts = 0;
}

static void measure(Playout *playout, size_t frames, double time)
{
    const double window = playout->sounding ? WINDOW_SECONDS : ROUGH_WINDOW_SECONDS;
    const double origin = time - (double)playout->read / playout->rate;
    playout->read_origin = fmin(playout->read_origin, origin);
    playout->window_frames += frames;
    if ((double)playout->window_frames >= window * playout->rate) {
        end_window(playout);
    }
}

unsigned playout_corrections(const Playout *playout)
{
    return playout->corrections;
}

/* --- Reading -------------------------------------------------------------------------------- */

static bool holds(const Playout *playout, int64_t first, size_t frames)
{
    const int64_t written = playout->written;
    return first >= written - OLDEST_FRAMES && first + (int64_t)frames <= written;
}

static void copy_out(const Playout *playout, float *const *channels, int64_t first, size_t frames)
{
    const size_t part = frames_before_wrap(first, frames);
    for (int channel = 0; channel < playout->channels; channel++) {
        const float *ring = ring_of(playout, channel);
        memcpy(channels[channel], ring + place_of(first), part * sizeof(float));
        memcpy(channels[channel] + part, ring, (frames - part) * sizeof(float));
    }
}

/* Adds the frames first, first + step, and so on, while fading them in or out. */
static void add_fading(const Playout *playout, float *const *channels, int64_t first, int step,
                       size_t frames, bool rising)
{
    float gains[PLAYOUT_MAX_FRAMES];
    for (size_t i = 0; i < frames; i++) {
        const double rise = smoothstep((double)i + 1, 0, (double)frames);
        gains[i] = (float)(rising ? rise : 1 - rise);
    }
    for (int channel = 0; channel < playout->channels; channel++) {
        const float *ring = ring_of(playout, channel);
        for (size_t i = 0; i < frames; i++) {
            channels[channel][i] += gains[i] * ring[place_of(first + step * (int64_t)i)];
        }
    }
}

/* Without frames to go on with, the last ones are played backwards, which leaves no step. */
static void fade_out(const Playout *playout, float *const *channels, int64_t next, size_t frames)
{
    if (holds(playout, next, frames)) {
        add_fading(playout, channels, next, 1, frames, false);
    } else if (holds(playout, next - (int64_t)frames, frames)) {
        add_fading(playout, channels, next - 1, -1, frames, false);
    }
}

void playout_read(Playout *playout, float *const *channels, size_t frames, double time)
{
    const int64_t next = playout->read + playout->offset;
    measure(playout, frames, time);
    const int64_t first = playout->read + playout->offset;
    const bool sounding =
        playout->aligned && first >= playout->fresh_from && holds(playout, first, frames);
    if (sounding && playout->sounding && first == next) {
        copy_out(playout, channels, first, frames);
    } else {
        for (int channel = 0; channel < playout->channels; channel++) {
            memset(channels[channel], 0, frames * sizeof(float));
        }
        if (playout->sounding) {
            fade_out(playout, channels, next, frames);
        }
        if (sounding) {
            add_fading(playout, channels, first, 1, frames, true);
        }
    }
    playout->sounding = sounding;
    playout->read += (int64_t)frames;
}
