#include "engine/filtering.h"

#include "base/shared.h"
#include "dsp/limiter.h"
#include "model/units.h"

enum {
    SETS = 4,     /* that one source can have sounding at once; a further change waits */
    BEAMS = SETS, /* in place of the index of a set */
    /* As in a beam, this makes room for the part of a loudspeaker's delay below one frame. */
    FINE_REACH = FILTERS_LATENCY - INPUT_DELAY - LIMITER_DELAY,
    HELD_PER_SOURCE = 4 * SETS, /* with those on their way to and from the audio thread */
    FINE_HISTORY = 2 * LANES,
};

_Static_assert((int)TICK == (int)CONVOLVER_BLOCK, "a stretch lies in one block");
_Static_assert(FINE_REACH == (int)FARROW_DELAY, "filters are as late as a beam with no pre-delay");

static const double FADE_SECONDS = 0.04;
static const int64_t NEVER = INT64_MIN / 2;

/* The audio thread's, but for `filters` and `wanted`, which tell the control thread what to keep.
 */
typedef struct {
    const Filters *_Atomic filters; /* NULL while it is free */
    ConvolverInput *input;
    int64_t end; /* the frame by which it will have rung out */
} PlayingSet;

typedef struct {
    PlayingSet sets[SETS];
    int from, to; /* the sets that the fade is between; the same once it is over */
    int64_t fade_start, fade_end;
    int64_t beams_last_sound;

    const Filters *_Atomic wanted;
    bool waiting; /* `wanted` has yet to start */
    Moment moment;
} FilteredSource;

typedef struct {
    float signal[FINE_HISTORY + TICK];
    float fine[2 * FINE_REACH + 1]; /* a sinc, unless the delay is whole */
    bool whole;
    ConvolverSum *sum;
} FilteredLane;

typedef struct {
    ConvolverScratch *convolver;
    ConvolverTerm *terms;
} FilterScratch;

struct Filtering {
    const EngineTables *tables;
    int source_count, threads;
    const Filters *_Atomic *held; /* those admitted; NULL in a free place */
    int held_room;
    atomic_int held_end; /* no later place has been used */

    /* The control thread makes all of these before it sets a source's pointer. */
    FilteredLane *lanes;
    FilterScratch *scratches;    /* by thread */
    const PlayingSet **sounding; /* in this stretch */
    int sounding_count;
    FilteredSource *_Atomic sources[MAX_SOURCES];
};

/* --- Control thread ------------------------------------------------------------------------ */

Filtering *filtering_new(const EngineTables *tables, int sources, int threads)
{
    Filtering *filtering = calloc(1, sizeof *filtering);
    if (!filtering) {
        return NULL;
    }
    filtering->tables = tables;
    filtering->source_count = sources;
    filtering->threads = threads;
    filtering->held_room = sources * HELD_PER_SOURCE;
    filtering->held = calloc(filtering->held_room, sizeof *filtering->held);
    if (!filtering->held) {
        free(filtering);
        return NULL;
    }
    return filtering;
}

static void free_source(FilteredSource *source)
{
    for (int i = 0; source && i < SETS; i++) {
        free(source->sets[i].input);
    }
    free(source);
}

static void free_lanes(Filtering *filtering)
{
    for (int lane = 0; filtering->lanes && lane < filtering->tables->venue->all_lanes; lane++) {
        free(filtering->lanes[lane].sum);
    }
    for (int i = 0; filtering->scratches && i < filtering->threads; i++) {
        free(filtering->scratches[i].convolver);
        free(filtering->scratches[i].terms);
    }
    free(filtering->lanes);
    free(filtering->scratches);
    free(filtering->sounding);
    filtering->lanes = NULL;
    filtering->scratches = NULL;
    filtering->sounding = NULL;
}

void filtering_free(Filtering *filtering)
{
    if (!filtering) {
        return;
    }
    for (int i = 0; i < filtering->source_count; i++) {
        free_source(filtering->sources[i]);
    }
    for (int i = 0; i < filtering->held_end; i++) {
        shared_drop(filtering->held[i]);
    }
    free(filtering->held);
    free_lanes(filtering);
    free(filtering);
}

static bool make_lane(FilteredLane *lane, double fine_delay, int turn)
{
    lane->whole = fine_delay == 0;
    for (int tap = 0; !lane->whole && tap <= 2 * FINE_REACH; tap++) {
        const double x = M_PI * (tap - FINE_REACH - fine_delay);
        const double window = pow(cos(x / (2 * FINE_REACH + 2)), 2);
        lane->fine[tap] = (float)(fabs(x) > 1e-9 ? window * sin(x) / x : 1);
    }
    lane->sum = convolver_sum_new(MAX_FILTER_TAPS, turn);
    return lane->sum;
}

static bool make_lanes(Filtering *filtering)
{
    const EngineTables *tables = filtering->tables;
    const int most_sets = filtering->source_count * SETS;
    filtering->lanes = lanes_alloc(tables->venue->all_lanes, sizeof(FilteredLane));
    filtering->scratches = lanes_alloc(filtering->threads, sizeof(FilterScratch));
    filtering->sounding = lanes_alloc(most_sets, sizeof(PlayingSet *));
    bool made = filtering->lanes && filtering->scratches && filtering->sounding;
    for (int i = 0; made && i < filtering->threads; i++) {
        filtering->scratches[i].convolver = convolver_scratch_new(MAX_FILTER_TAPS);
        filtering->scratches[i].terms = lanes_alloc(most_sets, sizeof(ConvolverTerm));
        made = filtering->scratches[i].convolver && filtering->scratches[i].terms;
    }
    /* An odd step spreads a few lanes over all turns, and leaves the first to the inputs. */
    const int turn_step = 27;
    for (int lane = 0; made && lane < tables->venue->all_lanes; lane++) {
        made = !(tables->rendered[lane / TILE] >> lane % TILE & 1) ||
               make_lane(&filtering->lanes[lane], tables->fine_delay[lane], (lane + 1) * turn_step);
    }
    if (!made) {
        free_lanes(filtering);
    }
    return made;
}

static FilteredSource *make_source(void)
{
    FilteredSource *source = lanes_alloc(1, sizeof *source);
    bool made = source;
    for (int i = 0; made && i < SETS; i++) {
        source->sets[i].input = convolver_input_new(MAX_FILTER_TAPS);
        source->sets[i].end = NEVER;
        made = source->sets[i].input;
    }
    if (!made) {
        free_source(source);
        return NULL;
    }
    source->from = source->to = BEAMS;
    return source;
}

/* `held_end` if they are not there. */
static int find_held(const Filtering *filtering, const Filters *filters)
{
    int place = 0;
    while (place < filtering->held_end && filtering->held[place] != filters) {
        place++;
    }
    return place;
}

static bool is_held(const Filtering *filtering, const Filters *filters)
{
    const int place = find_held(filtering, filters);
    return place < filtering->held_room && filtering->held[place] == filters;
}

static bool hold(Filtering *filtering, const Filters *filters)
{
    const int place = find_held(filtering, NULL);
    if (!is_held(filtering, filters) && place < filtering->held_room) {
        filtering->held[place] = shared_hold(filters);
        filtering->held_end += place == filtering->held_end;
    }
    return is_held(filtering, filters);
}

bool filtering_admit(Filtering *filtering, int source, const Filters *filters)
{
    if (!hold(filtering, filters) || (!filtering->lanes && !make_lanes(filtering))) {
        return false;
    }
    if (!filtering->sources[source]) {
        filtering->sources[source] = make_source();
    }
    return filtering->sources[source];
}

/* The audio thread puts filters into a set before it takes them out of `wanted`. */
static bool is_in_use(const Filtering *filtering, const Filters *filters)
{
    for (int i = 0; i < filtering->source_count; i++) {
        const FilteredSource *source = filtering->sources[i];
        bool used = source && source->wanted == filters;
        for (int set = 0; source && set < SETS; set++) {
            used = used || source->sets[set].filters == filters;
        }
        if (used) {
            return true;
        }
    }
    return false;
}

void filtering_tidy(Filtering *filtering)
{
    for (int i = 0; i < filtering->held_end; i++) {
        const Filters *filters = filtering->held[i];
        /* With no other owner, no change can bring them to the audio thread again. */
        if (filters && shared_has_one_owner(filters) && !is_in_use(filtering, filters)) {
            filtering->held[i] = NULL;
            shared_drop(filters);
        }
    }
}

/* --- Changes ------------------------------------------------------------------------------- */

void filtering_change(Filtering *filtering, int index, const Filters *filters, const Moment *moment)
{
    FilteredSource *source = filtering->sources[index];
    if (source && (!filters || is_held(filtering, filters))) {
        source->wanted = filters;
        source->waiting = true;
        source->moment = *moment;
    }
}

/* The one that has these filters, or else a free one; negative if there is neither. */
static int find_set(const FilteredSource *source, const Filters *filters)
{
    int found = -1;
    for (int i = 0; i < SETS; i++) {
        if (source->sets[i].filters == filters) {
            return i;
        }
        found = source->sets[i].filters ? found : i;
    }
    return found;
}

void filtering_steer(Filtering *filtering, int index, const Input *input, int64_t tick_start)
{
    FilteredSource *source = filtering->sources[index];
    if (!source) {
        return;
    }
    if (tick_start >= source->fade_end) {
        source->from = source->to;
    }
    for (int i = 0; i < SETS; i++) {
        if (i != source->from && i != source->to && tick_start >= source->sets[i].end) {
            source->sets[i].filters = NULL;
        }
    }
    const Filters *wanted = source->wanted;
    const int next = wanted ? find_set(source, wanted) : BEAMS;
    if (!source->waiting || source->from != source->to || next < 0) {
        return;
    }
    if (wanted) {
        source->sets[next].filters = wanted;
    }
    if (source->to == BEAMS) {
        source->beams_last_sound = input->last_sound;
    }
    const Moment *moment = &source->moment;
    const bool at_once = moment->fresh && moment->frame >= tick_start;
    source->waiting = false;
    source->to = next;
    source->fade_start = moment->frame > tick_start ? moment->frame : tick_start;
    source->fade_end = source->fade_start + (at_once ? 0 : llround(FADE_SECONDS * moment->rate));
}

/* --- Inputs -------------------------------------------------------------------------------- */

void filtering_begin(Filtering *filtering)
{
    filtering->sounding_count = 0;
}

/* Splits `signal` in place: it keeps the share of `from`, and `rising` gets that of `to`. */
static void split(const FilteredSource *source, int64_t frame, int frames, float *signal,
                  float *rising)
{
    for (int n = 0; n < frames; n++) {
        const double share = source->from == source->to || frame + n >= source->fade_end
                                 ? 1
                                 : smoothstep((double)(frame + n - source->fade_start), 0,
                                              (double)(source->fade_end - source->fade_start) + 1);
        rising[n] = (float)share * signal[n];
        signal[n] -= rising[n];
    }
}

static void feed_set(Filtering *filtering, PlayingSet *set, const float *signal, int64_t frame,
                     int frames)
{
    const Filters *filters = set->filters;
    if (!filters) {
        return;
    }
    if (lanes_peak(signal, frames) > 0) {
        if (frame >= set->end) {
            convolver_input_clear(set->input);
        }
        const int64_t ticks = (int64_t)convolver_ring_out(filters->length) / TICK + 1;
        set->end = (frame / TICK + 1 + ticks) * TICK;
    }
    if (frame < set->end) {
        convolver_input_take(set->input, filtering->scratches[0].convolver, signal, frame, frames);
        filtering->sounding[filtering->sounding_count++] = set;
    }
}

void filtering_take(Filtering *filtering, int index, Input *input, const Stretch *stretch)
{
    static const float silence[TICK];
    FilteredSource *source = filtering->sources[index];
    if (!source) {
        return;
    }
    const int64_t frame = stretch->tick_start + stretch->from;
    const int frames = stretch->to - stretch->from;
    float *history = input->history + frame % input->length;
    float rising[TICK] = {0};
    split(source, frame, frames, history, rising);
    for (int i = 0; i < SETS; i++) {
        const float *signal = i == source->to ? rising : i == source->from ? history : silence;
        feed_set(filtering, &source->sets[i], signal, frame, frames);
    }
    if (source->to == BEAMS || source->from != BEAMS) {
        memcpy(history, source->to == BEAMS ? rising : silence, sizeof *history * frames);
    }
    if (source->to != BEAMS) {
        if (lanes_peak(history, frames) > 0) {
            source->beams_last_sound = stretch->tick_start + TICK;
        }
        input->last_sound = source->beams_last_sound;
    }
}

int64_t filtering_end(const Filtering *filtering, int index, int64_t last_sound)
{
    const FilteredSource *source =
        index < filtering->source_count ? filtering->sources[index] : NULL;
    const Filters *wanted = source ? source->wanted : NULL;
    int64_t end = wanted ? last_sound + (int64_t)wanted->length + TICK : 0;
    for (int i = 0; source && i < SETS; i++) {
        const Filters *filters = source->sets[i].filters;
        const int64_t silent_blocks =
            filters ? (int64_t)(convolver_ring_out(filters->length) - filters->length) : 0;
        end = source->sets[i].end - silent_blocks > end ? source->sets[i].end - silent_blocks : end;
    }
    return end;
}

/* --- Outputs ------------------------------------------------------------------------------- */

static int list_terms(const Filtering *filtering, int channel, ConvolverTerm *terms)
{
    int count = 0;
    for (int i = 0; i < filtering->sounding_count; i++) {
        const PlayingSet *set = filtering->sounding[i];
        const Filters *filters = atomic_load_explicit(&set->filters, memory_order_relaxed);
        if (channel <= filters->channels && filters->responses[channel - 1]) {
            terms[count++] = (ConvolverTerm){set->input, filters->responses[channel - 1]};
        }
    }
    return count;
}

INLINE void add_delayed(const FilteredLane *lane, float *row, int frames)
{
    const float *now = lane->signal + FINE_HISTORY;
    for (int n = 0; n < frames; n += LANES) {
        float sum[LANES];
        lanes_copy(sum, now + n - FINE_REACH);
        if (!lane->whole) {
            memset(sum, 0, sizeof sum);
            for (int tap = 0; tap <= 2 * FINE_REACH; tap++) {
#pragma omp simd
                for (int j = 0; j < LANES; j++) {
                    sum[j] += lane->fine[tap] * now[n + j - tap];
                }
            }
        }
#pragma omp simd
        for (int j = 0; j < LANES; j++) {
            row[n + j] += sum[j];
        }
    }
}

VECTORISED void filtering_add(Filtering *filtering, int tile, int thread, float (*rows)[TICK],
                              const Stretch *stretch)
{
    if (filtering->sounding_count == 0) {
        return;
    }
    const EngineTables *tables = filtering->tables;
    const FilterScratch *scratch = &filtering->scratches[thread];
    const int frames = stretch->to - stretch->from;
    for (uint32_t left = tables->rendered[tile]; left; left &= left - 1) {
        const int row = __builtin_ctz(left);
        FilteredLane *lane = &filtering->lanes[tile * TILE + row];
        const int channel = tables->venue->speakers[tile * TILE + row]->channel;
        memset(lane->signal + FINE_HISTORY, 0, sizeof(float) * frames);
        convolver_sum_add(lane->sum, scratch->convolver, scratch->terms,
                          list_terms(filtering, channel, scratch->terms),
                          lane->signal + FINE_HISTORY, stretch->tick_start + stretch->from, frames);
        add_delayed(lane, rows[row] + stretch->from, frames);
        memmove(lane->signal, lane->signal + frames, sizeof(float) * FINE_HISTORY);
    }
}
