#include "analysis/measure/room_feeds.h"

#include "analysis/measure/direct_sound.h"
#include "analysis/measure/median.h"
#include "analysis/measure/speaker_filter.h"
#include "model/units.h"

#include <string.h>

enum { MOST_SAMPLED = 24 }; /* loudspeakers whose direct sound gives the level */

/* NaN if no direct sound is found. Overwrites the responses. */
static double typical_level_db(const Layout *layout, Vec seat, FirSet *responses)
{
    double levels[MOST_SAMPLED];
    DirectSearch search;
    const bool made = direct_search_init(&search, responses->rate, responses->length);
    const int count = layout->speaker_count < MOST_SAMPLED ? layout->speaker_count : MOST_SAMPLED;
    for (int i = 0; i < count; i++) {
        const Speaker *speaker = &layout->speakers[i * layout->speaker_count / count];
        float *response = fir_set_channel(responses, speaker->channel);
        const DirectSound sound =
            made && speaker_filter(speaker, response, responses->length, responses->rate)
                ? direct_sound_find(&search, response, responses->length)
                : (DirectSound){.found = false};
        levels[i] = direct_sound_excess_db(&sound, layout, speaker, seat);
    }
    direct_search_release(&search);
    return median(levels, count);
}

/* Leaves the sum of the feeds through their responses in the transform's signal. */
static void convolve_all(const Feeds *feeds, double start, const FirSet *responses, Fft *fft,
                         float complex *spectra)
{
    const int bins = fft->size / 2 + 1;
    float complex *sum = spectra;
    float complex *response = spectra + bins;
    for (int i = 0; i < feeds->count; i++) {
        const Feed *feed = &feeds->feeds[i];
        fft_load(fft, fir_set_channel(responses, feed->speaker->channel), responses->length);
        fft_forward(fft);
        memcpy(response, fft->bins, sizeof *response * bins);
        memset(fft->signal, 0, sizeof(float) * fft->size);
        memcpy(fft->signal + lround((feed->start - start) * feeds->rate), feed->taps,
               sizeof(float) * feed->length);
        fft_forward(fft);
        for (int bin = 0; bin < bins; bin++) {
            sum[bin] += fft_bins(fft)[bin] * response[bin] / (float)fft->size;
        }
    }
    memcpy(fft->bins, sum, sizeof *sum * bins);
    fft_backward(fft);
}

static bool hear_at(const Feeds *feeds, Vec seat, FirSet *responses, Feed *heard, Error *error)
{
    double start = INFINITY;
    double end = -INFINITY;
    for (int i = 0; i < feeds->count; i++) {
        start = fmin(start, feeds->feeds[i].start);
        end = fmax(end, feeds->feeds[i].start + (double)feeds->feeds[i].length / feeds->rate);
    }
    heard->start = start;
    heard->length = (size_t)ceil((end - start) * feeds->rate) + responses->length;
    heard->taps = malloc(sizeof(float) * heard->length);
    Fft fft;
    const bool made = fft_init(&fft, fft_size_for((double)heard->length));
    float complex *spectra = calloc(fft.size + 2, sizeof *spectra);
    double level_db = NAN;
    error_set(error, "out of memory");
    if (made && spectra && heard->taps) {
        convolve_all(feeds, start, responses, &fft, spectra);
        level_db = typical_level_db(feeds->layout, seat, responses);
        const float scale = (float)pow(10, -level_db / 20);
        for (size_t n = 0; n < heard->length; n++) {
            heard->taps[n] = scale * fft.signal[n];
        }
        error_set(error, "a --response holds no impulse response that stands clear of the noise");
    }
    fft_release(&fft);
    free(spectra);
    return !isnan(level_db);
}

Feeds *feeds_in_room(const Feeds *feeds, const Vec *seats, FirSet *const *responses, int count,
                     Error *error)
{
    Feeds *heard = malloc(sizeof *heard);
    Feed *list = calloc(count, sizeof *list);
    if (!heard || !list) {
        free(heard);
        free(list);
        error_set(error, "out of memory");
        return NULL;
    }
    *heard = (Feeds){.layout = feeds->layout, .rate = feeds->rate, .feeds = list, .count = count};
    for (int i = 0; i < count; i++) {
        if (!hear_at(feeds, seats[i], responses[i], &list[i], error)) {
            feeds_free(heard);
            return NULL;
        }
        heard->longest = list[i].length > heard->longest ? list[i].length : heard->longest;
    }
    return heard;
}
