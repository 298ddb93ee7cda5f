/* Venues are too uneven for a formula, so the gains are found by gradient descent, for sounds from
 * directions all over the sphere.
 *
 * At the reference the plane waves add in phase. There each sound has exactly pressure 1, and its
 * particle velocity should point the right way. At other seats they add in power, so the power
 * should be the same for all sounds and come from the right side. With few plane waves the two
 * levels differ little, which is why a bed has no more than its order needs. */
#include "drive/decoder.h"

#include "drive/coverage.h"

enum { MOST = MAX_AMBISONIC_CHANNELS, SOUNDS_PER_CHANNEL = 4, LEAST_SOUNDS = 100, ROUNDS = 100 };

static const float STEP = 0.007F;
static const float MOMENTUM = 0.9F;
static const float LONGEST_STEP = 0.05F; /* for any one gain */

/* What each fault counts for. */
static const double POWER_WEIGHT = 8;
static const double VELOCITY_WEIGHT = 120;
static const double FOCUS_WEIGHT = 0.6;

/* With so few channels the velocity easily gives way to the other faults. So in first order it
 * counts this many times as much, and the descent takes that many more steps, each smaller. */
enum { FIRST_ORDER_CARE = 4 };

/* The power is drawn towards this, by this share of the way from its mean. */
static const double USUAL_POWER = 0.7;
static const double POWER_PULL = 0.3;

/* A shorter velocity than this, for a pressure of 1, is a fault even if it points the right way. */
static const double LEAST_VELOCITY = 0.7;

/* A sound counts for less as it leaves the directions that the venue covers, over these radians,
 * and then for this much. A flat venue plays all heights, so it gives them longer. */
static const double AZIMUTH_FADE = 0.1;
static const double ELEVATION_FADE = 0.1;
static const double FLAT_FADE = 0.6;
static const double UNCOVERED_WEIGHT = 0.1;
static const double MOST_WEIGHT = 3;

/* A venue with height gets this many times its share of the sphere's virtual loudspeakers. */
static const double HEIGHT_MARGIN = 1.2;

/* An array with at most this many times the loudspeakers wanted uses them all. */
static const double NEARLY_ALL = 1.5;

/* The first guess pans each sound with lobes whose squared width is this over the channels. */
static const double FIRST_WIDTH = 0.1;

/* On a flat venue a sound from above plays on all sides. It keeps its power only if neighbours take
 * opposite signs, which the descent does not find from a symmetric start. */
static const float FIRST_ALTERNATION = 0.2F;
enum { HEIGHT_CHANNEL = 2 };

typedef struct {
    _Alignas(64) float channels[MOST]; /* scaled to a mean square of 1 over the sphere */
    _Alignas(64) float gains[MOST];    /* of the virtual loudspeakers */
    Vec wanted;                        /* the nearest direction that the venue covers */
    double direction_weight, power_weight;
    double power;
} TestSound;

typedef struct {
    _Alignas(64) float gains[MOST][MOST]; /* of each channel, in each virtual loudspeaker */
    float speed[MOST][MOST];              /* their last step */
    float slope[MOST][MOST];
    float x[MOST], y[MOST], z[MOST]; /* the virtual loudspeakers */
    int care;                        /* FIRST_ORDER_CARE or 1 */
    int order, channels, speakers, sound_count;
    TestSound sounds[SOUNDS_PER_CHANNEL * MOST];
} Descent;

/* From SN3D to a mean square of 1. */
static double channel_scale(int channel)
{
    return sqrt(2 * floor(sqrt(channel)) + 1);
}

static double bell(double x)
{
    return exp(-x * x);
}

static int wanted_speakers(const Coverage *coverage, int order)
{
    const int channels = harmonics_count(order);
    const int ring = 2 * order + 2;
    const double height =
        coverage_is_flat(coverage) ? 0 : HEIGHT_MARGIN * coverage_height(coverage);
    const double wanted = round(ring + (channels - ring) * fmin(height, 1));
    return coverage->count <= fmin(channels, NEARLY_ALL * wanted) ? coverage->count : (int)wanted;
}

static void set_sounds(Descent *descent, const Coverage *coverage)
{
    const int count = (int)fmax(SOUNDS_PER_CHANNEL * descent->channels, LEAST_SOUNDS);
    const bool flat = coverage_is_flat(coverage);
    double total = 0;
    descent->sound_count = count;
    for (int i = 0; i < count; i++) {
        TestSound *sound = &descent->sounds[i];
        const Vec from = coverage_spiral(i, count);
        double channels[MOST];
        harmonics_encode(descent->order, from, channels);
        for (int c = 0; c < descent->channels; c++) {
            sound->channels[c] = (float)(channels[c] * channel_scale(c));
        }
        const Covered covered = coverage_clamp(coverage, from);
        const double off = covered.above / (flat ? FLAT_FADE : ELEVATION_FADE);
        sound->wanted = covered.direction;
        sound->direction_weight = bell(covered.beside / AZIMUTH_FADE) * bell(off);
        sound->power_weight = UNCOVERED_WEIGHT + bell(flat ? off : off / 2);
        total += sound->direction_weight;
    }
    /* The fewer directions a venue covers, the more each counts. */
    for (int i = 0; i < count; i++) {
        descent->sounds[i].direction_weight *= fmin(sqrt(count / total), MOST_WEIGHT);
    }
}

/* Adds to `sums` the mix of channels that comes closest to `gains` for this sound. */
INLINE void project(const Descent *descent, const TestSound *sound, const float *gains,
                    float sums[MOST][MOST])
{
    const int lanes = whole_lanes(descent->speakers + LANES - 1);
    for (int c = 0; c < descent->channels; c++) {
        const float share = sound->channels[c] / (float)descent->sound_count;
#pragma omp simd
        for (int j = 0; j < lanes; j++) {
            sums[c][j] += share * gains[j];
        }
    }
}

static void guess(Descent *descent, const Decoder *decoder, bool flat)
{
    const int count = descent->speakers;
    for (int i = 0; i < descent->sound_count; i++) {
        float gains[MOST] = {0};
        float total = 0;
        for (int j = 0; j < count; j++) {
            const double off = 1 - vec_dot(descent->sounds[i].wanted, decoder->directions[j]);
            gains[j] = (float)pow(off + FIRST_WIDTH / descent->channels, -2);
            total += gains[j];
        }
        for (int j = 0; j < count; j++) {
            gains[j] /= total;
        }
        project(descent, &descent->sounds[i], gains, descent->gains);
    }
    for (int j = 0; flat && j < count; j++) {
        const float sign = j % 2 ? 1.0F : -1.0F;
        descent->gains[HEIGHT_CHANNEL][j] += sign * FIRST_ALTERNATION / sqrtf((float)count);
    }
}

/* Makes the gains of channel 0 add up to 1, and those of every other to 0. */
static void keep_pressure(Descent *descent)
{
    for (int c = 0; c < descent->channels; c++) {
        float missing = c == 0 ? 1 : 0;
        for (int j = 0; j < descent->speakers; j++) {
            missing -= descent->gains[c][j];
        }
        for (int j = 0; j < descent->speakers; j++) {
            descent->gains[c][j] += missing / (float)descent->speakers;
        }
    }
}

/* Sets each sound's gains and power. Returns the mean power. */
static VECTORISED double play_sounds(Descent *descent)
{
    const int lanes = whole_lanes(descent->speakers + LANES - 1);
    double total = 0;
    double weights = 0;
    for (int i = 0; i < descent->sound_count; i++) {
        TestSound *sound = &descent->sounds[i];
        memset(sound->gains, 0, sizeof *sound->gains * lanes);
        for (int c = 0; c < descent->channels; c++) {
#pragma omp simd
            for (int j = 0; j < lanes; j++) {
                sound->gains[j] += sound->channels[c] * descent->gains[c][j];
            }
        }
        float power = 0;
#pragma omp simd reduction(+ : power)
        for (int j = 0; j < lanes; j++) {
            power += sound->gains[j] * sound->gains[j];
        }
        sound->power = power;
        total += sound->power_weight * power;
        weights += sound->power_weight;
    }
    return total / weights;
}

/* The sum of the virtual loudspeakers' directions, each times its weight. */
INLINE Vec resultant(const Descent *descent, const float *weights)
{
    float x = 0;
    float y = 0;
    float z = 0;
#pragma omp simd reduction(+ : x, y, z)
    for (int j = 0; j < descent->speakers; j++) {
        x += weights[j] * descent->x[j];
        y += weights[j] * descent->y[j];
        z += weights[j] * descent->z[j];
    }
    return (Vec){x, y, z};
}

/* Adds how this sound's faults grow with each gain. */
static VECTORISED void add_slope(Descent *descent, const TestSound *sound, double wanted_power)
{
    float squares[MOST];
    for (int j = 0; j < MOST; j++) {
        squares[j] = sound->gains[j] * sound->gains[j];
    }
    const Vec velocity = resultant(descent, sound->gains);
    const double length = fmax(vec_dot(velocity, sound->wanted), LEAST_VELOCITY);
    const Vec swerve =
        vec_scale(vec_sub(velocity, vec_scale(sound->wanted, length)),
                  VELOCITY_WEIGHT * descent->care * sound->direction_weight / descent->speakers);
    const Vec energy = vec_scale(resultant(descent, squares), 1 / sound->power);
    const double focus = FOCUS_WEIGHT * (UNCOVERED_WEIGHT + sound->direction_weight) *
                         (descent->order + 1) / sound->power;
    const Vec blur = vec_scale(vec_sub(energy, sound->wanted), focus);
    const double excess = POWER_WEIGHT * sound->power_weight * (sound->power / wanted_power - 1) -
                          vec_dot(blur, energy);
    float slope[MOST] = {0};
    for (int j = 0; j < descent->speakers; j++) {
        const Vec direction = {descent->x[j], descent->y[j], descent->z[j]};
        slope[j] = (float)(vec_dot(swerve, direction) +
                           sound->gains[j] * (excess + vec_dot(blur, direction)));
    }
    project(descent, sound, slope, descent->slope);
}

static void descend(Descent *descent)
{
    const double mean = play_sounds(descent);
    memset(descent->slope, 0, sizeof *descent->slope * descent->channels);
    for (int i = 0; i < descent->sound_count; i++) {
        add_slope(descent, &descent->sounds[i], mean + POWER_PULL * (USUAL_POWER - mean));
    }
    for (int c = 0; c < descent->channels; c++) {
        float common = 0;
        for (int j = 0; j < descent->speakers; j++) {
            common += descent->slope[c][j] / (float)descent->speakers;
        }
        for (int j = 0; j < descent->speakers; j++) {
            const float speed = MOMENTUM * descent->speed[c][j] -
                                STEP / (float)descent->care * (descent->slope[c][j] - common);
            descent->speed[c][j] = greater(lesser(speed, LONGEST_STEP), -LONGEST_STEP);
            descent->gains[c][j] += descent->speed[c][j];
        }
    }
    keep_pressure(descent);
}

static void design(Descent *descent, const Coverage *coverage, int order, Decoder *decoder)
{
    memset(descent, 0, sizeof *descent);
    decoder->count =
        coverage_choose(coverage, wanted_speakers(coverage, order), decoder->directions);
    descent->order = order;
    descent->care = order == 1 ? FIRST_ORDER_CARE : 1;
    descent->channels = harmonics_count(order);
    descent->speakers = decoder->count;
    for (int j = 0; j < decoder->count; j++) {
        descent->x[j] = (float)decoder->directions[j].x;
        descent->y[j] = (float)decoder->directions[j].y;
        descent->z[j] = (float)decoder->directions[j].z;
    }
    set_sounds(descent, coverage);
    guess(descent, decoder, coverage_is_flat(coverage));
    keep_pressure(descent);
    for (int round = 0; round < ROUNDS * descent->care; round++) {
        descend(descent);
    }
    for (int j = 0; j < decoder->count; j++) {
        for (int c = 0; c < descent->channels; c++) {
            decoder->gains[j][c] = (float)(descent->gains[c][j] * channel_scale(c));
        }
    }
}

bool decoders_design(const Venue *venue, int highest, Decoder *decoders)
{
    Coverage coverage;
    Descent *descent = lanes_alloc(1, sizeof *descent);
    const bool ready = coverage_init(&coverage, venue) && descent;
    for (int order = 1; ready && order <= highest; order++) {
        design(descent, &coverage, order, &decoders[order - 1]);
    }
    coverage_release(&coverage);
    free(descent);
    return ready;
}
