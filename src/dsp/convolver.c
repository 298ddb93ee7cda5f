/* Overlap-save in three tiers. The first tier's result is needed as soon as its block of input is
 * whole. The others begin two of their blocks into the response, which leaves a whole block in
 * which to do them. */
#include "dsp/convolver.h"

#include "base/vectorise.h"
#include "dsp/fft.h"
#include "dsp/resample.h"

#include <fftw3.h>

enum { BLOCK = CONVOLVER_BLOCK, TIERS = 3, CACHE_LINE = 64 };

static const struct {
    int block; /* taps in a partition; the transforms are twice as long */
    int lag;   /* the blocks of the response that come before this tier */
} tiers[TIERS] = {{BLOCK, 1}, {8 * BLOCK, 2}, {64 * BLOCK, 2}};

/* Made when first needed, and kept. */
static struct {
    fftwf_plan forward, backward;
} plans[TIERS];

/* A tier's spectra. Each holds LANES real parts, their imaginary parts, and so on, so that a
 * response is read in one straight run. */
typedef struct {
    int count;
    float *values;
    bool *sounds; /* false where a spectrum stands for silence, and is not to be read */
} Spectra;

struct Response {
    float head[BLOCK];
    int head_from, head_to; /* its taps that are not zero */
    size_t length;
    Spectra parts[TIERS];
};

struct ConvolverInput {
    struct {
        float *window;  /* the last whole block, then the one being filled */
        bool sounds[2]; /* in those two; false where they hold only zeros */
        Spectra past;   /* of the windows: a ring, by the number of the block that they end with */
    } tier[TIERS];
    int tier_count;
};

struct ConvolverSum {
    struct {
        float *blocks; /* `lag` of them: a ring of this tier's share of the output */
        bool sounds[2];
    } tier[TIERS];
    int tier_count;
    int turn;
};

struct ConvolverScratch {
    float *spectrum;
    fftwf_complex *bins;
    float *signal;
};

struct Convolver {
    ConvolverInput *input;
    ConvolverSum *sum;
    ConvolverScratch *scratch;
    const Response *response;
    int64_t frame;
};

INLINE int padded_bins(int tier)
{
    return tiers[tier].block + LANES;
}

INLINE float *spectrum_at(const Spectra *spectra, int tier, int index)
{
    return spectra->values + (size_t)index * 2 * padded_bins(tier);
}

static size_t first_tap(int tier)
{
    return (size_t)tiers[tier].lag * tiers[tier].block;
}

static int part_count(int tier, size_t length)
{
    const size_t end =
        tier + 1 < TIERS && length > first_tap(tier + 1) ? first_tap(tier + 1) : length;
    return end > first_tap(tier) ? (int)((end - first_tap(tier) - 1) / tiers[tier].block) + 1 : 0;
}

static int tier_count(size_t length)
{
    int count = 1;
    while (count < TIERS && length > first_tap(count)) {
        count++;
    }
    return count;
}

INLINE void transform(int tier, ConvolverScratch *scratch, float *window, float *spectrum)
{
    const int bins = padded_bins(tier);
    const float *pairs = (const float *)scratch->bins;
    fftwf_execute_dft_r2c(plans[tier].forward, window, scratch->bins);
    memset(scratch->bins + tiers[tier].block + 1, 0, sizeof *scratch->bins * (LANES - 1));
    for (int at = 0; at < 2 * bins; at += 2 * LANES) {
#pragma omp simd
        for (int j = 0; j < LANES; j++) {
            spectrum[at + j] = pairs[at + 2 * j];
            spectrum[at + LANES + j] = pairs[at + 2 * j + 1];
        }
    }
}

/* --- Making -------------------------------------------------------------------------------- */

/* Each object is one allocation. Its pieces are asked for twice: first without memory, to add up
 * their size. */
typedef struct {
    char *memory;
    size_t used;
} Pieces;

static void *take_piece(Pieces *pieces, size_t count, size_t size)
{
    void *piece = pieces->memory ? pieces->memory + pieces->used : NULL;
    pieces->used += (count * size + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    return piece;
}

static Spectra take_spectra(Pieces *pieces, int tier, size_t length)
{
    Spectra spectra = {.count = part_count(tier, length)};
    spectra.sounds = take_piece(pieces, spectra.count, sizeof(bool));
    spectra.values = take_piece(pieces, spectra.count, sizeof(float) * 2 * padded_bins(tier));
    return spectra;
}

/* `arrange` fills in the object that it is given, which is `size` bytes long. */
static void *allocate(void (*arrange)(void *object, Pieces *pieces, size_t length), size_t size,
                      size_t length)
{
    void *trial = calloc(1, size);
    if (!trial) {
        return NULL;
    }
    Pieces pieces = {0};
    take_piece(&pieces, 1, size);
    arrange(trial, &pieces, length);
    free(trial);

    pieces = (Pieces){.memory = lanes_alloc(1, pieces.used)};
    void *object = take_piece(&pieces, 1, size);
    if (object) {
        arrange(object, &pieces, length);
    }
    return object;
}

static void arrange_scratch(void *object, Pieces *pieces, size_t length)
{
    ConvolverScratch *scratch = object;
    const size_t floats = 2 * (size_t)padded_bins(tier_count(length) - 1);
    scratch->spectrum = take_piece(pieces, floats, sizeof(float));
    scratch->bins = take_piece(pieces, floats, sizeof(float));
    scratch->signal = take_piece(pieces, floats, sizeof(float));
}

ConvolverScratch *convolver_scratch_new(size_t longest)
{
    ConvolverScratch *scratch = allocate(arrange_scratch, sizeof *scratch, longest);
    bool planned = scratch;
    fft_lock_planner();
    for (int tier = 0; planned && tier < tier_count(longest); tier++) {
        /* FFTW_ESTIMATE picks the same plan every time, which keeps renders repeatable. */
        const int size = 2 * tiers[tier].block;
        if (!plans[tier].forward) {
            plans[tier].forward =
                fftwf_plan_dft_r2c_1d(size, scratch->signal, scratch->bins, FFTW_ESTIMATE);
            plans[tier].backward =
                fftwf_plan_dft_c2r_1d(size, scratch->bins, scratch->signal, FFTW_ESTIMATE);
        }
        planned = plans[tier].forward && plans[tier].backward;
    }
    fft_unlock_planner();
    if (!planned) {
        free(scratch);
        return NULL;
    }
    return scratch;
}

static void arrange_input(void *object, Pieces *pieces, size_t length)
{
    ConvolverInput *input = object;
    input->tier_count = tier_count(length);
    for (int tier = 0; tier < input->tier_count; tier++) {
        input->tier[tier].window = take_piece(pieces, 2 * tiers[tier].block, sizeof(float));
        input->tier[tier].past = take_spectra(pieces, tier, length);
    }
}

ConvolverInput *convolver_input_new(size_t longest)
{
    return allocate(arrange_input, sizeof(ConvolverInput), longest);
}

static void arrange_sum(void *object, Pieces *pieces, size_t length)
{
    ConvolverSum *sum = object;
    sum->tier_count = tier_count(length);
    for (int tier = 0; tier < sum->tier_count; tier++) {
        sum->tier[tier].blocks = take_piece(pieces, first_tap(tier), sizeof(float));
    }
}

ConvolverSum *convolver_sum_new(size_t longest, int turn)
{
    ConvolverSum *sum = allocate(arrange_sum, sizeof *sum, longest);
    if (sum) {
        sum->turn = turn;
    }
    return sum;
}

static void arrange_response(void *object, Pieces *pieces, size_t length)
{
    Response *response = object;
    response->length = length;
    for (int tier = 0; tier < TIERS; tier++) {
        response->parts[tier] = take_spectra(pieces, tier, length);
    }
}

static void set_head(Response *response, const float *taps)
{
    response->head_from = BLOCK;
    for (int n = 0; n < BLOCK && (size_t)n < response->length; n++) {
        response->head[n] = taps[n];
        if (taps[n] != 0) {
            response->head_from = response->head_to ? response->head_from : n;
            response->head_to = n + 1;
        }
    }
}

static void set_parts(Response *response, int tier, const float *taps, ConvolverScratch *scratch)
{
    const int block = tiers[tier].block;
    const Spectra *parts = &response->parts[tier];
    for (int part = 0; part < parts->count; part++) {
        const size_t first = first_tap(tier) + (size_t)part * block;
        memset(scratch->signal, 0, sizeof(float) * 2 * block);
        for (size_t n = 0; n < (size_t)block && first + n < response->length; n++) {
            scratch->signal[n] = taps[first + n] / (float)(2 * block);
        }
        parts->sounds[part] = lanes_peak(scratch->signal, block) > 0;
        transform(tier, scratch, scratch->signal, spectrum_at(parts, tier, part));
    }
}

Response *response_new(const float *taps, size_t length, double taps_rate, double rate)
{
    float *resampled = resample_response(taps, &length, rate / taps_rate);
    ConvolverScratch *scratch = convolver_scratch_new(length);
    Response *response =
        resampled && scratch ? allocate(arrange_response, sizeof *response, length) : NULL;
    if (response) {
        set_head(response, resampled);
        for (int tier = 0; tier < TIERS; tier++) {
            set_parts(response, tier, resampled, scratch);
        }
    }
    free(scratch);
    free(resampled);
    return response;
}

void response_free(Response *response)
{
    free(response);
}

size_t response_length(const Response *response)
{
    return response->length;
}

size_t convolver_ring_out(size_t length)
{
    /* A window spans two blocks, and the last partition may be nearly empty. */
    return length + 3 * (size_t)tiers[tier_count(length) - 1].block;
}

/* --- Inputs -------------------------------------------------------------------------------- */

void convolver_input_clear(ConvolverInput *input)
{
    for (int tier = 0; tier < input->tier_count; tier++) {
        bool *sounds = input->tier[tier].sounds;
        if (sounds[0] || sounds[1]) {
            memset(input->tier[tier].window, 0, sizeof(float) * 2 * tiers[tier].block);
        }
        sounds[0] = sounds[1] = false;
        memset(input->tier[tier].past.sounds, 0, sizeof(bool) * input->tier[tier].past.count);
    }
}

/* Block `number` of a tier has just been filled. */
INLINE void close_block(ConvolverInput *input, int tier, ConvolverScratch *scratch, int64_t number)
{
    const int block = tiers[tier].block;
    float *window = input->tier[tier].window;
    bool *sounds = input->tier[tier].sounds;
    const Spectra *past = &input->tier[tier].past;
    const bool heard = sounds[0] || sounds[1];
    if (past->count > 0) {
        const int slot = (int)(number % past->count);
        past->sounds[slot] = heard;
        if (heard) {
            transform(tier, scratch, window, spectrum_at(past, tier, slot));
        }
    }
    if (heard) {
        memcpy(window, window + block, sizeof *window * block);
        memset(window + block, 0, sizeof *window * block);
    }
    sounds[0] = sounds[1];
    sounds[1] = false;
}

VECTORISED void convolver_input_take(ConvolverInput *input, ConvolverScratch *scratch,
                                     const float *signal, int64_t frame, int frames)
{
    const bool sounds = lanes_peak(signal, frames) > 0;
    for (int tier = 0; tier < input->tier_count; tier++) {
        const int block = tiers[tier].block;
        const int filled = (int)(frame & (block - 1));
        if (filled == 0 && frame > 0) {
            close_block(input, tier, scratch, frame / block - 1);
        }
        if (sounds) {
            memcpy(input->tier[tier].window + block + filled, signal, sizeof *signal * frames);
            input->tier[tier].sounds[1] = true;
        }
    }
}

/* --- Sums ---------------------------------------------------------------------------------- */

INLINE void multiply_add(const float *restrict x, const float *restrict h, float *restrict sum,
                         int bins)
{
    enum { AHEAD = 512 }; /* floats; responses are too many to stay in the nearer caches */
    for (int at = 0; at < 2 * bins; at += 2 * LANES) {
        prefetch(h + at + AHEAD, sizeof(float) * 2 * LANES);
        for (int real = at; real < at + LANES; real += OCTET) {
            const int imaginary = real + LANES;
            const Octet a = octet_load(x + real);
            const Octet b = octet_load(x + imaginary);
            const Octet c = octet_load(h + real);
            const Octet d = octet_load(h + imaginary);
            octet_store(sum + real, octet_load(sum + real) + a * c - b * d);
            octet_store(sum + imaginary, octet_load(sum + imaginary) + a * d + b * c);
        }
    }
}

/* Adds one term to `spectrum`, which is cleared first unless it `sounds`. Returns whether it does
 * now. Block `newest` is the last that the input has whole. */
INLINE bool add_spectra(const ConvolverTerm *term, int tier, int64_t newest, float *spectrum,
                        bool sounds)
{
    const Spectra *parts = &term->response->parts[tier];
    const Spectra *past = &term->input->tier[tier].past;
    int slot = parts->count > 0 ? (int)(newest % past->count) : 0;
    for (int part = 0; part < parts->count; part++) {
        if (parts->sounds[part] && past->sounds[slot]) {
            if (!sounds) {
                memset(spectrum, 0, sizeof *spectrum * 2 * padded_bins(tier));
                sounds = true;
            }
            multiply_add(spectrum_at(past, tier, slot), spectrum_at(parts, tier, part), spectrum,
                         padded_bins(tier));
        }
        slot = (slot > 0 ? slot : past->count) - 1;
    }
    return sounds;
}

INLINE void make_block(ConvolverSum *sum, int tier, ConvolverScratch *scratch,
                       const ConvolverTerm *terms, int count, int64_t newest)
{
    const int block = tiers[tier].block;
    const int bins = padded_bins(tier);
    const int slot = (int)(newest & (tiers[tier].lag - 1));
    const float *spectrum = scratch->spectrum;
    bool sounds = false;
    for (int i = 0; i < count; i++) {
        sounds = add_spectra(&terms[i], tier, newest, scratch->spectrum, sounds);
    }
    sum->tier[tier].sounds[slot] = sounds;
    if (!sounds) {
        return;
    }
    float *pairs = (float *)scratch->bins;
    for (int at = 0; at < 2 * bins; at += 2 * LANES) {
#pragma omp simd
        for (int j = 0; j < LANES; j++) {
            pairs[at + 2 * j] = spectrum[at + j];
            pairs[at + 2 * j + 1] = spectrum[at + LANES + j];
        }
    }
    fftwf_execute_dft_c2r(plans[tier].backward, scratch->bins, scratch->signal);
    memcpy(sum->tier[tier].blocks + slot * block, scratch->signal + block, sizeof(float) * block);
}

INLINE void add_head(const ConvolverTerm *term, float *out, int filled, int frames)
{
    enum { CHAINS = 4 }; /* independent sums, which keep the adders busy */
    const Response *response = term->response;
    const bool *sounds = term->input->tier[0].sounds;
    if (response->head_to == 0 || !(sounds[0] || sounds[1])) {
        return;
    }
    for (int n = 0; n < frames; n += LANES) {
        const float *now = term->input->tier[0].window + BLOCK + filled + n;
        Octet low[CHAINS] = {{0}};
        Octet high[CHAINS] = {{0}};
        /* Taps an octet apart share a load: one's low half is the other's high half. */
        for (int first = response->head_from & -LANES; first < response->head_to; first += LANES) {
#pragma GCC unroll 8
            for (int k = 0; k < OCTET; k++) {
                const int tap = first + k;
                const Octet shared = octet_load(now - tap);
                high[k % CHAINS] += octet_load(now + OCTET - tap) * response->head[tap];
                low[k % CHAINS] += shared * response->head[tap];
                high[k % CHAINS] += shared * response->head[tap + OCTET];
                low[k % CHAINS] += octet_load(now - OCTET - tap) * response->head[tap + OCTET];
            }
        }
        octet_store(out + n, octet_load(out + n) + ((low[0] + low[1]) + (low[2] + low[3])));
        octet_store(out + n + OCTET,
                    octet_load(out + n + OCTET) + ((high[0] + high[1]) + (high[2] + high[3])));
    }
}

VECTORISED void convolver_sum_add(ConvolverSum *sum, ConvolverScratch *scratch,
                                  const ConvolverTerm *terms, int count, float *out, int64_t frame,
                                  int frames)
{
    for (int i = 0; i < count; i++) {
        prefetch(terms[i + 1 < count ? i + 1 : i].response, sizeof(Response));
        add_head(&terms[i], out, (int)(frame % BLOCK), frames);
    }
#pragma GCC unroll 3
    for (int tier = 0; tier < TIERS; tier++) {
        const int block = tiers[tier].block;
        const int64_t number = frame / block;
        const int filled = (int)(frame % block);
        if (tier >= sum->tier_count || number == 0) {
            return;
        }
        if (filled == sum->turn % (block / BLOCK) * BLOCK) {
            make_block(sum, tier, scratch, terms, count, number - 1);
        }
        const int slot = (int)(number & (tiers[tier].lag - 1));
        if (sum->tier[tier].sounds[slot]) {
            const float *share = sum->tier[tier].blocks + slot * block + filled;
            INDEPENDENT
            for (int n = 0; n < whole_lanes(frames); n++) {
                out[n] += share[n];
            }
        }
    }
}

/* --- One signal through one response ------------------------------------------------------- */

Convolver *convolver_new(const Response *response)
{
    Convolver *convolver = malloc(sizeof *convolver);
    if (!convolver) {
        return NULL;
    }
    *convolver = (Convolver){.input = convolver_input_new(response->length),
                             .sum = convolver_sum_new(response->length, 1),
                             .scratch = convolver_scratch_new(response->length),
                             .response = response};
    if (!convolver->input || !convolver->sum || !convolver->scratch) {
        convolver_free(convolver);
        return NULL;
    }
    return convolver;
}

void convolver_free(Convolver *convolver)
{
    if (convolver) {
        free(convolver->input);
        free(convolver->sum);
        free(convolver->scratch);
        free(convolver);
    }
}

void convolver_reset(Convolver *convolver, int64_t frame)
{
    convolver_input_clear(convolver->input);
    for (int tier = 0; tier < TIERS; tier++) {
        memset(convolver->sum->tier[tier].sounds, 0, sizeof convolver->sum->tier[tier].sounds);
    }
    /* Only its place within the longest block matters, so it may be negative. */
    convolver->frame = frame & (tiers[TIERS - 1].block - 1);
}

void convolver_run(Convolver *convolver, const float *in, float *out, int frames)
{
    const ConvolverTerm term = {convolver->input, convolver->response};
    for (int done = 0; done < frames;) {
        const int count = convolver_span(convolver->frame, frames - done);
        convolver_input_take(convolver->input, convolver->scratch, in + done, convolver->frame,
                             count);
        memset(out + done, 0, sizeof *out * count);
        convolver_sum_add(convolver->sum, convolver->scratch, &term, 1, out + done,
                          convolver->frame, count);
        convolver->frame += count;
        done += count;
    }
}
