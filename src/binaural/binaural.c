/* Each loudspeaker's feed is delayed by its way to the seat, and convolved into both ears. The
 * loudspeakers are in groups whose clocks differ, so short periods each carry a like share
 * of the transforms. */
#include "binaural/binaural.h"

#include "binaural/arrival.h"
#include "binaural/equaliser.h"
#include "dsp/flush.h"
#include "dsp/limiter.h"

enum {
    BLOCK = CONVOLVER_BLOCK,
    GROUPS = BLOCK / LANES,
    LEAD_IN = BLOCK, /* zeros before each response: the convolver's direct part would cost most */
};

/* From one loudspeaker to the ears. */
typedef struct {
    int feed;
    int delay;
    float *ring; /* by the frame at which a sample arrives */
    int ring_length;
    ConvolverInput *input;
    Response *responses[EARS];
} EarPath;

typedef struct {
    int first, count; /* of the routes */
    ConvolverSum *sums[EARS];
} EarGroup;

typedef struct {
    ConvolverTerm *terms; /* by route */
    Convolver *equaliser;
    Limiter limiter;
    float filling[BLOCK], ready[BLOCK];
} Ear;

struct Binaural {
    EarPath *routes;
    int route_count;
    EarGroup groups[GROUPS];
    ConvolverScratch *scratch;
    size_t length; /* of the responses */
    int longest_delay;
    int64_t written;   /* frames that the rings have taken */
    int64_t convolved; /* of those, the whole lanes */
    Response *equaliser;
    LimiterSettings limit;
    Ear ears[EARS];
    unsigned long long limited;
};

/* --- Making -------------------------------------------------------------------------------- */

static bool add_route(Binaural *binaural, Listening *listening, const Speaker *speaker,
                      SpeakerModel model, int feed)
{
    const int index = binaural->route_count++;
    EarPath *route = &binaural->routes[index];
    route->feed = feed;
    route->delay = arrival_frames(listening, speaker);
    route->ring_length = (route->delay / BLOCK + 2) * BLOCK;
    route->ring = lanes_alloc(route->ring_length, sizeof(float));
    route->input = convolver_input_new(binaural->length);
    binaural->longest_delay = (int)fmax(binaural->longest_delay, route->delay);

    float *taps = calloc(binaural->length, sizeof *taps);
    bool made = taps && route->ring && route->input && arrival_taps(listening, speaker, model);
    for (int ear = 0; made && ear < EARS; ear++) {
        memcpy(taps + LEAD_IN, listening->taps[ear], sizeof *taps * listening->length);
        route->responses[ear] = response_new(taps, binaural->length, 1, 1);
        binaural->ears[ear].terms[index] = (ConvolverTerm){route->input, route->responses[ear]};
        made = route->responses[ear];
    }
    free(taps);
    return made;
}

static bool make_groups(Binaural *binaural)
{
    binaural->scratch = convolver_scratch_new(binaural->length);
    bool made = binaural->scratch;
    for (int i = 0; i < GROUPS; i++) {
        EarGroup *group = &binaural->groups[i];
        group->first = binaural->route_count * i / GROUPS;
        group->count = binaural->route_count * (i + 1) / GROUPS - group->first;
        for (int ear = 0; made && ear < EARS; ear++) {
            group->sums[ear] = convolver_sum_new(binaural->length, ear + 1);
            made = group->sums[ear];
        }
    }
    return made;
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
    binaural->length = LEAD_IN + (size_t)listening.length;
    for (int ear = 0; made && ear < EARS; ear++) {
        binaural->ears[ear].terms = lanes_alloc(count, sizeof(ConvolverTerm));
        made = binaural->ears[ear].terms;
    }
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
    return made && make_groups(binaural);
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
    if (!binaural || !make_routes(binaural, layout, hrtf, options) ||
        !make_ears(binaural, hrtf, options)) {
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
        free(binaural->routes[i].ring);
        free(binaural->routes[i].input);
    }
    for (int ear = 0; ear < EARS; ear++) {
        for (int i = 0; i < binaural->route_count; i++) {
            response_free(binaural->routes[i].responses[ear]);
        }
        for (int i = 0; i < GROUPS; i++) {
            free(binaural->groups[i].sums[ear]);
        }
        free(binaural->ears[ear].terms);
        convolver_free(binaural->ears[ear].equaliser);
    }
    response_free(binaural->equaliser);
    free(binaural->scratch);
    free(binaural->routes);
    free(binaural);
}

int binaural_latency(void)
{
    return BLOCK + LEAD_IN + ARRIVAL_DELAY + LIMITER_DELAY;
}

size_t binaural_tail(const Binaural *binaural)
{
    return binaural->longest_delay + convolver_ring_out(binaural->length) + BLOCK +
           response_length(binaural->equaliser) + LIMITER_DELAY;
}

unsigned long long binaural_limited(const Binaural *binaural)
{
    return binaural->limited;
}

/* --- Running ------------------------------------------------------------------------------- */

static void write_ring(EarPath *route, const float *signal, int64_t frame, int frames)
{
    const int start = (int)((frame + route->delay) % route->ring_length);
    const int straight = route->ring_length - start < frames ? route->ring_length - start : frames;
    memcpy(route->ring + start, signal, sizeof *signal * straight);
    memcpy(route->ring, signal + straight, sizeof *signal * (frames - straight));
}

/* From `frame` up to `end`, which lie in one block. */
static void convolve_group(Binaural *binaural, int index, int64_t frame, int64_t end)
{
    const EarGroup *group = &binaural->groups[index];
    while (frame < end) {
        const int64_t clock = frame + index * (BLOCK + LANES);
        const int frames = convolver_span(clock, (int)(end - frame));
        for (int i = group->first; i < group->first + group->count; i++) {
            const EarPath *route = &binaural->routes[i];
            convolver_input_take(route->input, binaural->scratch,
                                 route->ring + frame % route->ring_length, clock, frames);
        }
        for (int i = 0; i < EARS; i++) {
            Ear *ear = &binaural->ears[i];
            convolver_sum_add(group->sums[i], binaural->scratch, ear->terms + group->first,
                              group->count, ear->filling + frame % BLOCK, clock, frames);
        }
        frame += frames;
    }
}

static void finish_block(Binaural *binaural)
{
    for (int i = 0; i < EARS; i++) {
        Ear *ear = &binaural->ears[i];
        unsigned limited = 0;
        convolver_run(ear->equaliser, ear->filling, ear->filling, BLOCK);
        limiter_run(&ear->limiter, &binaural->limit, ear->filling, ear->ready, BLOCK, &limited);
        memset(ear->filling, 0, sizeof ear->filling);
        binaural->limited += limited;
    }
}

void binaural_run(Binaural *binaural, const float *const *feeds, float *const ears[EARS],
                  size_t frames)
{
    const uint64_t mode = flush_denormals();
    for (size_t done = 0; done < frames;) {
        const int filled = (int)(binaural->written % BLOCK);
        const int count = (int)fmin((double)(frames - done), BLOCK - filled);
        for (int i = 0; i < binaural->route_count; i++) {
            EarPath *route = &binaural->routes[i];
            write_ring(route, feeds[route->feed] + done, binaural->written, count);
        }
        for (int ear = 0; ear < EARS; ear++) {
            memcpy(ears[ear] + done, binaural->ears[ear].ready + filled, sizeof(float) * count);
        }
        binaural->written += count;
        const int64_t whole = binaural->written - binaural->written % LANES;
        for (int group = 0; group < GROUPS; group++) {
            convolve_group(binaural, group, binaural->convolved, whole);
        }
        binaural->convolved = whole;
        if (filled + count == BLOCK) {
            finish_block(binaural);
        }
        done += count;
    }
    flush_restore(mode);
}
