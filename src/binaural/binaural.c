/* Uniformly partitioned overlap-save. Each loudspeaker costs one transform a block, and all share
 * the two that lead back. The loudspeakers are worked through while the next block fills, so short
 * periods each carry a like share of the cost. */
#include "binaural/binaural.h"

#include "binaural/arrival.h"
#include "binaural/equaliser.h"
#include "dsp/fft.h"
#include "dsp/flush.h"
#include "dsp/limiter.h"

/* A window is two blocks, read up to a block late, while a fourth fills. */
enum { BLOCK = 128, SIZE = 2 * BLOCK, BINS = BLOCK + 1, PADDED = BLOCK + LANES, RING = 4 * BLOCK };

typedef struct {
    float real[PADDED], imaginary[PADDED];
} EarSpectrum;

typedef EarSpectrum Stereo[EARS];

/* From one loudspeaker to the ears. */
typedef struct {
    _Alignas(64) float ring[RING];
    int feed;
    int blocks, frames; /* its delay */
    Stereo *parts;
} EarPath;

typedef struct {
    Convolver *equaliser;
    Limiter limiter;
    float ready[BLOCK];
} Ear;

struct Binaural {
    EarPath *routes;
    int route_count, parts;
    Stereo *sums; /* a ring of the blocks to come */
    int slots, slot;
    int written; /* where the routes' rings take their next frame */
    int summed;  /* routes, in this block */
    Fft fft;
    Response *equaliser;
    LimiterSettings limit;
    Ear ears[EARS];
    unsigned long long limited;
};

INLINE void transform(Fft *fft, EarSpectrum *spectrum)
{
    fft_forward(fft);
    for (int k = 0; k < BINS; k++) {
        spectrum->real[k] = fft->bins[k][0];
        spectrum->imaginary[k] = fft->bins[k][1];
    }
}

/* --- Making -------------------------------------------------------------------------------- */

static bool add_route(Binaural *binaural, Listening *listening, const Speaker *speaker,
                      SpeakerModel model, int feed)
{
    EarPath *route = &binaural->routes[binaural->route_count++];
    const int delay = arrival_frames(listening, speaker);
    *route = (EarPath){.feed = feed,
                       .blocks = delay / BLOCK,
                       .frames = delay % BLOCK,
                       .parts = lanes_alloc(binaural->parts, sizeof(Stereo))};
    if (!route->parts || !arrival_taps(listening, speaker, model)) {
        return false;
    }
    for (int part = 0; part < binaural->parts; part++) {
        for (int ear = 0; ear < EARS; ear++) {
            for (int n = 0; n < BLOCK; n++) {
                const int tap = part * BLOCK + n;
                binaural->fft.signal[n] =
                    tap < listening->length ? listening->taps[ear][tap] / SIZE : 0;
            }
            transform(&binaural->fft, &route->parts[part][ear]);
        }
    }
    const int slots = route->blocks + binaural->parts;
    binaural->slots = slots > binaural->slots ? slots : binaural->slots;
    return true;
}

static bool make_routes(Binaural *binaural, const Layout *layout, const Hrtf *hrtf,
                        const BinauralOptions *options)
{
    Listening listening = {.layout = layout,
                           .hrtf = hrtf,
                           .rate = options->rate,
                           .seat = options->seat,
                           .azimuth = options->azimuth};
    const int count = layout->speaker_count + layout->subwoofer_count;
    binaural->routes = lanes_alloc(count, sizeof(EarPath));
    bool made = listening_init(&listening) && binaural->routes;
    binaural->slots = binaural->parts = (listening.length + BLOCK - 1) / BLOCK;
    for (int i = 0; made && i < count; i++) {
        const int sub = i - layout->speaker_count;
        const Speaker *speaker = sub < 0 ? &layout->speakers[i] : &layout->subwoofers[sub];
        const int feed = speaker->channel - options->first_channel;
        if (feed >= 0 && feed < options->channels) {
            made = add_route(binaural, &listening, speaker,
                             sub < 0 ? layout->model : MODEL_MONOPOLE, feed);
        }
    }
    listening_release(&listening);
    binaural->sums = lanes_alloc(binaural->slots, sizeof(Stereo));
    return made && binaural->sums;
}

static bool make_ears(Binaural *binaural, const Hrtf *hrtf, const BinauralOptions *options)
{
    binaural->limit = limiter_settings(pow(10, options->ceiling_db / 20), options->rate);
    binaural->equaliser = equaliser_new(hrtf, options->rate);
    for (int ear = 0; binaural->equaliser && ear < EARS; ear++) {
        binaural->ears[ear].equaliser = convolver_new(binaural->equaliser);
        limiter_reset(&binaural->ears[ear].limiter);
    }
    return binaural->ears[0].equaliser && binaural->ears[1].equaliser;
}

bool binaural_check_seat(const Layout *layout, Vec seat, Error *error)
{
    const double distance = vec_distance(seat, layout->reference);
    return distance <= MAX_LAYOUT_SPAN ||
           error_set(error,
                     "the seat is %.0f m from the reference; give one within %.0f, in metres",
                     distance, MAX_LAYOUT_SPAN);
}

Binaural *binaural_new(const Layout *layout, const Hrtf *hrtf, const BinauralOptions *options,
                       Error *error)
{
    if (!binaural_check_seat(layout, options->seat, error)) {
        return NULL;
    }
    Binaural *binaural = lanes_alloc(1, sizeof *binaural);
    if (!binaural || !fft_init(&binaural->fft, SIZE) ||
        !make_routes(binaural, layout, hrtf, options) || !make_ears(binaural, hrtf, options)) {
        binaural_free(binaural);
        error_set(error, "out of memory for the headphone preview");
        return NULL;
    }
    return binaural;
}

void binaural_free(Binaural *binaural)
{
    if (!binaural) {
        return;
    }
    for (int i = 0; i < binaural->route_count; i++) {
        free(binaural->routes[i].parts);
    }
    for (int ear = 0; ear < EARS; ear++) {
        convolver_free(binaural->ears[ear].equaliser);
    }
    response_free(binaural->equaliser);
    fft_release(&binaural->fft);
    free(binaural->routes);
    free(binaural->sums);
    free(binaural);
}

int binaural_latency(void)
{
    return 2 * BLOCK + ARRIVAL_DELAY + LIMITER_DELAY;
}

size_t binaural_tail(const Binaural *binaural)
{
    return (size_t)(binaural->slots + 3) * BLOCK + response_length(binaural->equaliser) +
           LIMITER_DELAY;
}

unsigned long long binaural_limited(const Binaural *binaural)
{
    return binaural->limited;
}

/* --- Running ------------------------------------------------------------------------------- */

static VECTORISED void sum_route(Binaural *binaural, const EarPath *route, int block_start)
{
    float *window = binaural->fft.signal;
    const int start = (block_start + RING - SIZE - route->frames) % RING;
    const int straight = RING - start < SIZE ? RING - start : SIZE;
    memcpy(window, route->ring + start, sizeof *window * straight);
    memcpy(window + straight, route->ring, sizeof *window * (SIZE - straight));
    if (lanes_peak(window, SIZE) == 0) {
        return;
    }
    EarSpectrum x = {{0}, {0}};
    transform(&binaural->fft, &x);
    for (int part = 0; part < binaural->parts; part++) {
        const int slot = (binaural->slot + route->blocks + part) % binaural->slots;
        for (int ear = 0; ear < EARS; ear++) {
            const EarSpectrum *h = &route->parts[part][ear];
            EarSpectrum *sum = &binaural->sums[slot][ear];
#pragma omp simd
            for (int k = 0; k < PADDED; k++) {
                sum->real[k] += x.real[k] * h->real[k] - x.imaginary[k] * h->imaginary[k];
                sum->imaginary[k] += x.real[k] * h->imaginary[k] + x.imaginary[k] * h->real[k];
            }
        }
    }
}

static void finish_block(Binaural *binaural)
{
    Fft *fft = &binaural->fft;
    for (int i = 0; i < EARS; i++) {
        Ear *ear = &binaural->ears[i];
        EarSpectrum *sum = &binaural->sums[binaural->slot][i];
        for (int k = 0; k < BINS; k++) {
            fft->bins[k][0] = sum->real[k];
            fft->bins[k][1] = sum->imaginary[k];
        }
        memset(sum, 0, sizeof *sum);
        fft_backward(fft);
        float *block = fft->signal + BLOCK;
        unsigned limited = 0;
        convolver_run(ear->equaliser, block, block, BLOCK);
        limiter_run(&ear->limiter, &binaural->limit, block, ear->ready, BLOCK, &limited);
        binaural->limited += limited;
    }
    binaural->slot = (binaural->slot + 1) % binaural->slots;
    binaural->summed = 0;
}

void binaural_run(Binaural *binaural, const float *const *feeds, float *const ears[EARS],
                  size_t frames)
{
    const uint64_t mode = flush_denormals();
    for (size_t done = 0; done < frames;) {
        const int filled = binaural->written % BLOCK;
        const int count = (int)fmin((double)(frames - done), BLOCK - filled);
        for (int i = 0; i < binaural->route_count; i++) {
            EarPath *route = &binaural->routes[i];
            memcpy(route->ring + binaural->written, feeds[route->feed] + done,
                   sizeof(float) * count);
        }
        for (int ear = 0; ear < EARS; ear++) {
            memcpy(ears[ear] + done, binaural->ears[ear].ready + filled, sizeof(float) * count);
        }
        while (binaural->summed < binaural->route_count * (filled + count) / BLOCK) {
            sum_route(binaural, &binaural->routes[binaural->summed++], binaural->written - filled);
        }
        if (filled + count == BLOCK) {
            finish_block(binaural);
        }
        binaural->written = (binaural->written + count) % RING;
        done += count;
    }
    flush_restore(mode);
}
