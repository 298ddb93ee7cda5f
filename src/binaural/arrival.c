#include "binaural/arrival.h"

#include "drive/radiator.h"
#include "dsp/resample.h"
#include "model/units.h"

enum { SINC_HALF = 16, SLACK = ARRIVAL_DELAY - SINC_HALF };

static const double CLOSEST_METRES = 0.25;
/* At low frequencies, a rigid sphere of radius a delays an ear by 1.5 a / c times the cosine of
 * the angle between the sound's travel and that ear. Here a is 87.5 mm. */
static const double EAR_SECONDS = 1.5 * 0.0875 / 343;

static int resampled_length(const Listening *listening)
{
    return (int)ceil(listening->hrtf->length * listening->rate / listening->hrtf->rate);
}

bool listening_init(Listening *listening)
{
    const Hrtf *hrtf = listening->hrtf;
    listening->length = resampled_length(listening) + ARRIVAL_DELAY + SLACK + SINC_HALF +
                        (int)ceil(hrtf->longest_delay * listening->rate);
    listening->resampled = calloc((size_t)hrtf->count * EARS, sizeof(float *));
    for (int ear = 0; ear < EARS; ear++) {
        listening->taps[ear] = calloc(listening->length, sizeof(float));
    }
    return listening->resampled && listening->taps[0] && listening->taps[1];
}

void listening_release(Listening *listening)
{
    for (int i = 0; listening->resampled && i < listening->hrtf->count * EARS; i++) {
        free(listening->resampled[i]);
    }
    free(listening->resampled);
    for (int ear = 0; ear < EARS; ear++) {
        free(listening->taps[ear]);
    }
}

/* At least resampled_length() taps; NULL without memory. */
static const float *resampled(Listening *listening, int index, int ear)
{
    const Hrtf *hrtf = listening->hrtf;
    float **taps = &listening->resampled[EARS * index + ear];
    size_t length = hrtf->length;
    if (!*taps) {
        *taps = resample_response(hrtf->responses[index].taps[ear], &length,
                                  listening->rate / hrtf->rate);
    }
    return *taps;
}

static double travel_frames(const Listening *listening, const Speaker *speaker)
{
    return vec_distance(speaker->position, listening->seat) * listening->rate /
           listening->layout->speed_of_sound;
}

int arrival_frames(const Listening *listening, const Speaker *speaker)
{
    return (int)travel_frames(listening, speaker);
}

/* A sinc under a Hann window. `delay` is at least SINC_HALF - 1. */
static void add_delayed(const float *taps, int length, double gain, double delay, float *sum)
{
    for (int k = (int)delay - SINC_HALF + 1; k <= (int)delay + SINC_HALF; k++) {
        const double x = M_PI * (k - delay);
        const double window = 0.5 + 0.5 * cos(x / SINC_HALF);
        const float weight = (float)(gain * window * (fabs(x) > 1e-9 ? sin(x) / x : 1));
        for (int n = 0; n < length; n++) {
            sum[k + n] += weight * taps[n];
        }
    }
}

/* For a head that faces +y. */
static Vec seen_from_seat(const Listening *listening, Vec position)
{
    const Vec front = vec_from_azimuth(listening->azimuth);
    const Vec right = {front.y, -front.x, 0};
    const Vec way = vec_unit(vec_sub(position, listening->seat), front);
    return (Vec){vec_dot(way, right), vec_dot(way, front), way.z};
}

bool arrival_taps(Listening *listening, const Speaker *speaker, SpeakerModel model)
{
    const Vec way = vec_sub(listening->seat, speaker->position);
    const double distance = fmax(vec_length(way), CLOSEST_METRES);
    const double ahead = vec_dot(way, speaker->normal);
    const double factor = model == MODEL_MONOPOLE ? 1 : radiator_factor(model, ahead, distance);

    const Vec direction = seen_from_seat(listening, speaker->position);
    const int index = hrtf_nearest(listening->hrtf, direction);
    const Hrir *response = &listening->hrtf->responses[index];
    /* Mixing neighbouring responses would dull them. The nearest is taken whole, and each ear's
     * time is moved by what the rest of the angle makes. */
    const double rest = EAR_SECONDS * listening->rate * (direction.x - response->direction.x);
    const double shift = clamp(rest, 1 - SLACK, SLACK - 1);
    const double delay = ARRIVAL_DELAY + fmod(travel_frames(listening, speaker), 1);
    for (int ear = 0; ear < EARS; ear++) {
        const float *taps = resampled(listening, index, ear);
        if (!taps) {
            return false;
        }
        memset(listening->taps[ear], 0, sizeof(float) * listening->length);
        add_delayed(taps, resampled_length(listening), factor / distance,
                    delay + response->delay[ear] * listening->rate + (ear == 0 ? shift : -shift),
                    listening->taps[ear]);
    }
    return true;
}
