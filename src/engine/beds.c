#include "engine/beds.h"

#include "drive/decoder.h"
#include "model/units.h"

/* A change of a bed's make-up, or a jump in its rotation, is a crossfade of this length. */
static const double FADE_SECONDS = 0.04;

/* A turn by more radians than this in one tick is a jump. */
static const double LONGEST_TURN = 0.1;

/* What a source plays. */
typedef struct {
    enum { PART_OWN, PART_SILENT, PART_SPEAKER } kind;
    /* Of a virtual loudspeaker: */
    int first; /* its bed's first source */
    int order;
    bool fuma;
} BedPart;

/* A source's signal as a weighted sum of the sources' inputs. */
typedef struct {
    bool active; /* otherwise it plays its own input, and the rest is unused */
    BedPart part;
    double rotation;     /* radians to the left */
    int fade;            /* ticks that the crossfade has yet to run */
    bool ramping;        /* `start` differs from `end` */
    int low, high;       /* the inputs that may have a weight */
    float *faded;        /* the weights when the crossfade began, by source */
    float *start, *end;  /* the weights at each end of this tick */
    int64_t input_sound; /* as Input.last_sound, before the mix */
    int64_t mixed_sound; /* and after it */
    _Alignas(64) float signal[TICK];
} BedMix;

enum { WEIGHT_LISTS = 3 };

struct Beds {
    Motion *motions;
    Track *tracks;
    int sources;
    int fade_ticks;
    bool changed; /* a source may have joined or left a bed */
    bool any;     /* some mix is active */
    BedMix *mixes;
    float *weights;
    Decoder decoders[MAX_AMBISONIC_ORDER];
};

Beds *beds_new(const EngineTables *tables, Motion *motions, Track *tracks, int sources)
{
    Beds *beds = calloc(1, sizeof *beds);
    if (!beds) {
        return NULL;
    }
    beds->motions = motions;
    beds->tracks = tracks;
    beds->sources = sources;
    beds->fade_ticks = (int)lround(FADE_SECONDS * tables->rate / TICK);
    beds->mixes = lanes_alloc(sources, sizeof *beds->mixes);
    beds->weights = lanes_alloc((size_t)WEIGHT_LISTS * sources * sources, sizeof *beds->weights);
    const int highest = harmonics_order((int)fmin(sources, MAX_AMBISONIC_CHANNELS));
    if (!beds->mixes || !beds->weights ||
        !decoders_design(tables->venue, highest, beds->decoders)) {
        beds_free(beds);
        return NULL;
    }
    for (int i = 0; i < sources; i++) {
        BedMix *mix = &beds->mixes[i];
        mix->faded = beds->weights + (size_t)WEIGHT_LISTS * i * sources;
        mix->start = mix->faded + sources;
        mix->end = mix->start + sources;
    }
    return beds;
}

void beds_free(Beds *beds)
{
    if (beds) {
        free(beds->mixes);
        free(beds->weights);
        free(beds);
    }
}

void beds_note_change(Beds *beds, SourceKey key)
{
    beds->changed = beds->changed || key == KEY_TYPE || key == KEY_BED_CHANNEL;
}

/* The order of the bed that starts at source `first`; less than 1 if none does. */
static int order_from(const Beds *beds, int first)
{
    const int type = beds->motions[first].source.type;
    const int most = type == SOURCE_FUMA ? FUMA_CHANNELS : MAX_AMBISONIC_CHANNELS;
    int count = 0;
    while (count < most && first + count < beds->sources) {
        const Source *source = &beds->motions[first + count].source;
        if (source->type != type || source->bed_channel != count + 1) {
            break;
        }
        count++;
    }
    return harmonics_order(count);
}

/* The first channel alone plays as a plane wave. Any other outside a whole bed is silent. */
static BedPart part_of(const Beds *beds, int index)
{
    const Source *source = &beds->motions[index].source;
    if (!source_is_ambisonic(source)) {
        return (BedPart){.kind = PART_OWN};
    }
    const int channel = (int)source->bed_channel - 1;
    const int first = index - channel;
    const int order = first >= 0 && beds->motions[first].source.type == source->type
                          ? order_from(beds, first)
                          : 0;
    if (order < 1 || channel >= beds->decoders[order - 1].count) {
        return (BedPart){.kind = channel == 0 ? PART_OWN : PART_SILENT};
    }
    return (BedPart){PART_SPEAKER, first, order, source->type == SOURCE_FUMA};
}

/* Without sound to interrupt, the new weights hold at once. */
static void start_fade(const Beds *beds, BedMix *mix, int64_t tick_start)
{
    const bool sounding = mix->input_sound >= tick_start || mix->mixed_sound >= tick_start;
    memcpy(mix->faded, mix->end, sizeof *mix->end * beds->sources);
    mix->fade = sounding ? beds->fade_ticks : 1;
}

static void take_part(Beds *beds, int index, BedPart part, int64_t tick_start)
{
    BedMix *mix = &beds->mixes[index];
    if (part.kind == mix->part.kind && part.first == mix->part.first &&
        part.order == mix->part.order && part.fuma == mix->part.fuma) {
        return;
    }
    if (!mix->active) {
        beds->any = mix->active = true;
        mix->input_sound = mix->mixed_sound = beds->tracks[index].input.last_sound;
        memset(mix->end, 0, sizeof *mix->end * beds->sources);
        mix->end[index] = 1;
        mix->low = index;
        mix->high = index + 1;
    }
    mix->part = part;
    start_fade(beds, mix, tick_start);
    Vec from = {0};
    if (part.kind == PART_SPEAKER) {
        from = beds->decoders[part.order - 1].directions[index - part.first];
        mix->low = (int)fmin(mix->low, part.first);
        mix->high = (int)fmax(mix->high, part.first + harmonics_count(part.order));
    }
    motion_fix_direction(&beds->motions[index], vec_scale(from, -1));
}

/* The weights of a virtual loudspeaker, for its bed's channels. Turning a bed mixes each pair of
 * channels that vary as the cosine and sine of m times the azimuth. */
static void speaker_weights(const Beds *beds, int index, float *weights)
{
    const BedMix *mix = &beds->mixes[index];
    const BedPart part = mix->part;
    const float *gains = beds->decoders[part.order - 1].gains[index - part.first];
    float turned[MAX_AMBISONIC_CHANNELS] = {0};
    for (int m = 0; m <= part.order; m++) {
        const float cosine = (float)cos(m * mix->rotation);
        const float sine = (float)sin(m * mix->rotation);
        for (int n = m; n <= part.order; n++) {
            const int even = n * (n + 1) + m;
            const int odd = n * (n + 1) - m;
            turned[odd] = gains[odd] * cosine - gains[even] * sine;
            turned[even] = gains[even] * cosine + gains[odd] * sine;
        }
    }
    for (int c = 0; c < harmonics_count(part.order); c++) {
        weights[c] =
            part.fuma ? turned[fuma_channels[c].ambix] / (float)fuma_channels[c].gain : turned[c];
    }
}

/* A bed's front is where the wave of its first source's direction comes from. Returns whether the
 * bed has turned. */
static bool follow_rotation(const Beds *beds, BedMix *mix, int64_t tick_start)
{
    const Vec heading = motion_heading(&beds->motions[mix->part.first]);
    const Vec travel = vec_unit(vec_flat(heading), (Vec){0, -1, 0});
    const double rotation = atan2(travel.x, -travel.y);
    const double turn = remainder(rotation - mix->rotation, 2 * M_PI);
    if (fabs(turn) > LONGEST_TURN) {
        start_fade(beds, mix, tick_start);
    }
    mix->rotation = rotation;
    return turn != 0;
}

static void steer_mix(const Beds *beds, int index, int64_t tick_start)
{
    BedMix *mix = &beds->mixes[index];
    const bool turned = mix->part.kind == PART_SPEAKER && follow_rotation(beds, mix, tick_start);
    mix->ramping = turned || mix->fade > 0;
    if (!mix->ramping) {
        mix->active = mix->part.kind != PART_OWN;
        return;
    }
    const size_t bytes = sizeof *mix->end * beds->sources;
    const bool silent = mix->input_sound < tick_start && mix->mixed_sound < tick_start;
    memcpy(mix->start, mix->end, bytes);
    memset(mix->end, 0, bytes);
    if (mix->part.kind == PART_SPEAKER) {
        speaker_weights(beds, index, mix->end + mix->part.first);
    } else {
        mix->end[index] = mix->part.kind == PART_OWN;
    }
    mix->fade -= mix->fade > 0;
    const float old = (float)smoothstep(mix->fade, 0, beds->fade_ticks);
    for (int i = mix->low; old > 0 && i < mix->high; i++) {
        mix->end[i] += old * (mix->faded[i] - mix->end[i]);
    }
    mix->ramping = !silent;
}

void beds_steer(Beds *beds, int64_t tick_start)
{
    for (int i = 0; beds->changed && i < beds->sources; i++) {
        take_part(beds, i, part_of(beds, i), tick_start);
    }
    beds->changed = false;
    if (!beds->any) {
        return;
    }
    beds->any = false;
    for (int i = 0; i < beds->sources; i++) {
        if (beds->mixes[i].active) {
            steer_mix(beds, i, tick_start);
            beds->any = true;
        }
    }
}

static VECTORISED void mix_inputs(const Beds *beds, BedMix *mix, int64_t tick_start, int from,
                                  int to)
{
    float *signal = mix->signal + from;
    int frames = to - from;
    memset(signal, 0, sizeof *signal * frames);
    for (int i = mix->low; i < mix->high; i++) {
        const Input *input = &beds->tracks[i].input;
        const float start = mix->ramping ? mix->start[i] : mix->end[i];
        const float slope = (mix->end[i] - start) / TICK;
        if (start == 0 && slope == 0) {
            continue;
        }
        const float *channel = input_history(input, tick_start + from, &frames);
#pragma omp simd
        for (int n = 0; n < whole_lanes(frames); n++) {
            signal[n] += (start + (float)(from + n) * slope) * channel[n];
        }
    }
}

void beds_mix(Beds *beds, int64_t tick_start, int from, int to)
{
    for (int i = 0; beds->any && i < beds->sources; i++) {
        if (beds->mixes[i].active) {
            mix_inputs(beds, &beds->mixes[i], tick_start, from, to);
        }
    }
    for (int i = 0; beds->any && i < beds->sources; i++) {
        BedMix *mix = &beds->mixes[i];
        Input *input = &beds->tracks[i].input;
        if (!mix->active) {
            continue;
        }
        int frames = to - from;
        if (lanes_peak(input_history(input, tick_start + from, &frames), frames) > 0) {
            mix->input_sound = tick_start + TICK;
        }
        input->last_sound = mix->mixed_sound;
        input_put(input, mix->signal + from, tick_start + from, frames);
        mix->mixed_sound = input->last_sound;
    }
}
