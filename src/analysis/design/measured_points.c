#include "analysis/design/measured_points.h"

#include "analysis/measure/alignment.h"
#include "analysis/measure/median.h"
#include "analysis/measure/ranging.h"
#include "analysis/measure/speaker_filter.h"
#include "model/units.h"

#include <string.h>

/* The direct sound of so many loudspeakers shows a microphone's place, gain and latency. */
enum { MOST_SAMPLED = 24 };

/* Metres by which a microphone's latency must differ from the others' to count as its own. */
static const double OWN_LATENCY = 0.1;

struct MeasuredPoints {
    ControlPoints *points;
    const Vec *places;
    const char *const *names;
    float complex *calibration; /* by output and bin */
    int sampled;
    const Speaker *speakers[MOST_SAMPLED];
    DirectSound *sounds; /* by those, then microphone */
};

static bool transform_calibration(MeasuredPoints *measured, int output)
{
    ControlPoints *points = measured->points;
    const Layout *layout = points->ideal->layout;
    const Speaker *speaker = layout_output(layout, output);
    const float impulse = (float)(gain_from_db(speaker->gain_db) * (speaker->invert ? -1 : 1));
    const double delay = speaker->delay_ms * points->rate / 1000 +
                         (output >= layout->speaker_count ? points->subwoofer_delay : 0);
    fft_load(&points->fft, &impulse, 1);
    if (!speaker_filter(speaker, points->fft.signal, points->size, points->rate)) {
        return false;
    }
    fft_forward(&points->fft);
    for (int bin = 0; bin < points->bins; bin++) {
        measured->calibration[output * points->bins + bin] =
            fft_bins(&points->fft)[bin] * cexp(-2 * M_PI * I * bin * delay / points->size);
    }
    return true;
}

MeasuredPoints *measured_points_new(ControlPoints *points, const Vec *places,
                                    const char *const *names)
{
    const Layout *layout = points->ideal->layout;
    MeasuredPoints *measured = malloc(sizeof *measured);
    if (!measured) {
        return NULL;
    }
    *measured = (MeasuredPoints){
        .points = points,
        .places = places,
        .names = names,
        .calibration = calloc(points->speakers * points->bins, sizeof(float complex)),
        .sampled = layout->speaker_count < MOST_SAMPLED ? layout->speaker_count : MOST_SAMPLED,
        .sounds = calloc(MOST_SAMPLED * points->count, sizeof(DirectSound))};
    for (int i = 0; i < measured->sampled; i++) {
        measured->speakers[i] = &layout->speakers[i * layout->speaker_count / measured->sampled];
    }
    bool made = measured->calibration && measured->sounds;
    for (int output = 0; made && output < points->speakers; output++) {
        made = transform_calibration(measured, output);
    }
    if (!made) {
        measured_points_free(measured);
        return NULL;
    }
    return measured;
}

void measured_points_free(MeasuredPoints *measured)
{
    if (measured) {
        free(measured->calibration);
        free(measured->sounds);
        free(measured);
    }
}

/* Returns how many it found; negative without memory. */
static int find_direct_sounds(MeasuredPoints *measured, int microphone, FirSet *responses)
{
    DirectSearch search;
    bool ok = direct_search_init(&search, responses->rate, responses->length);
    int found = 0;
    for (int i = 0; ok && i < measured->sampled; i++) {
        const Speaker *speaker = measured->speakers[i];
        float *response = fir_set_channel(responses, speaker->channel);
        DirectSound *sound = &measured->sounds[i * measured->points->count + microphone];
        ok = speaker_filter(speaker, response, responses->length, responses->rate);
        *sound = direct_sound_find(&search, response, responses->length);
        sound->found = sound->found && speaker->gain_db > MIN_GAIN_DB;
        found += sound->found;
    }
    direct_search_release(&search);
    return ok ? found : -1;
}

bool measured_points_add(MeasuredPoints *measured, int microphone, FirSet *responses, Error *error)
{
    ControlPoints *points = measured->points;
    const int slot = control_points_slot(points, microphone);
    for (int output = 0; output < points->speakers; output++) {
        const int channel = layout_output(points->ideal->layout, output)->channel;
        fft_load(&points->fft, fir_set_channel(responses, channel), responses->length);
        fft_forward(&points->fft);
        for (int bin = 0; bin < points->bins; bin++) {
            control_points_plant(points, bin, slot)[output] = conjf(
                fft_bins(&points->fft)[bin] * measured->calibration[output * points->bins + bin]);
        }
    }
    const int found = find_direct_sounds(measured, microphone, responses);
    if (found < 0) {
        return error_set(error, "out of memory");
    }
    return 2 * found > measured->sampled ||
           error_at(error, measured->names[microphone], 0, NULL,
                    "most channels hold no impulse response that stands clear of the noise; is it "
                    "a whole file from `wfs measure`?");
}

/* The factor that makes a typical loudspeaker's direct sound that of its model. */
static double find_scale(const MeasuredPoints *measured, const Alignment *alignments,
                         const Vec *places, double *levels)
{
    const ControlPoints *points = measured->points;
    const Layout *layout = points->ideal->layout;
    const int count = measured->sampled * points->count;
    double polarity = 0;
    for (int i = 0; i < count; i++) {
        const Speaker *speaker = measured->speakers[i / points->count];
        levels[i] = direct_sound_excess_db(&measured->sounds[i], layout, speaker,
                                           places[i % points->count]);
        polarity += speaker->invert ? -alignments[i].match : alignments[i].match;
    }
    return copysign(pow(10, -median(levels, count) / 20), polarity);
}

static void normalise(ControlPoints *points, const Ranging *ranging, double scale, double latency)
{
    const double speed = points->ideal->layout->speed_of_sound;
    for (int m = 0; m < points->count; m++) {
        const int slot = control_points_slot(points, m);
        const double own = ranging->latencies[m];
        const double seconds = (fabs(own - latency) > OWN_LATENCY ? own : latency) / speed;
        for (int bin = 0; bin < points->bins; bin++) {
            const float complex factor =
                scale * cexp(-2 * M_PI * I * control_points_hz(points, bin) * seconds);
            for (int output = 0; output < points->speakers; output++) {
                control_points_plant(points, bin, slot)[output] *= factor;
            }
        }
    }
}

/* `values` has room for a number to each direct sound. */
static bool finish(MeasuredPoints *measured, Alignment *alignments, double *values, Error *error)
{
    ControlPoints *points = measured->points;
    const int count = measured->sampled * points->count;
    Vec speaker_places[MOST_SAMPLED];
    Vec places[MAX_MICROPHONES];
    memcpy(places, measured->places, sizeof *places * points->count);
    align_direct_sounds(measured->sounds, count, points->rate, alignments);
    for (int i = 0; i < count; i++) {
        const Speaker *speaker = measured->speakers[i / points->count];
        speaker_places[i / points->count] = speaker->position;
        values[i] =
            (alignments[i].time + speaker->delay_ms / 1000) * points->ideal->layout->speed_of_sound;
    }
    Ranging ranging = {.speakers = measured->sampled,
                       .microphones = points->count,
                       .places = speaker_places,
                       .microphone_places = places,
                       .ranges = values};
    ranging_settle(&ranging);
    if (!ranging_check(&ranging, measured->places, measured->names, error)) {
        return false;
    }
    for (int m = 0; m < points->count; m++) {
        points->places[control_points_slot(points, m)] = places[m];
    }
    if (points->cancels) {
        points->late_seconds = ranging_latency(&ranging) / points->ideal->layout->speed_of_sound;
        return true;
    }
    normalise(points, &ranging, find_scale(measured, alignments, places, values),
              ranging_latency(&ranging));
    return control_points_aim(points, error);
}

bool measured_points_finish(MeasuredPoints *measured, Error *error)
{
    const int count = measured->sampled * measured->points->count;
    Alignment *alignments = calloc(count, sizeof *alignments);
    double *values = calloc(count, sizeof *values);
    const bool ok = alignments && values ? finish(measured, alignments, values, error)
                                         : error_set(error, "out of memory");
    free(alignments);
    free(values);
    return ok;
}
