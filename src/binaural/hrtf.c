#include "binaural/hrtf.h"

#include <errno.h>
#include <mysofa.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_TAPS = 4096, LOWEST_RATE = 16000, HIGHEST_RATE = 384000 };
static const double LONGEST_DELAY = 0.05;
static const char *const CURE = "give a SOFA file of the SimpleFreeFieldHRIR convention";

/* NULL on failure. */
static struct MYSOFA_HRTF *load(const char *file, Error *error)
{
    struct stat about;
    if (stat(file, &about) != 0) {
        const bool ours = strcmp(file, DEFAULT_HRTF) == 0;
        error_at(error, file, 0, NULL, "%s%s", strerror(errno),
                 ours ? "; install libmysofa1, or name another SOFA file" : "");
        return NULL;
    }
    int status = MYSOFA_INVALID_FORMAT;
    struct MYSOFA_HRTF *sofa = S_ISREG(about.st_mode) ? mysofa_load(file, &status) : NULL;
    if (!sofa || status != MYSOFA_OK) {
        const bool system = status > 0 && status < MYSOFA_INVALID_FORMAT;
        error_at(error, file, 0, NULL, "%s; %s",
                 system ? strerror(status) : "not a SOFA file, or a damaged one", CURE);
        mysofa_free(sofa);
        return NULL;
    }
    return sofa;
}

static bool check_shape(struct MYSOFA_HRTF *sofa, const char *file, Error *error)
{
    const size_t pairs = (size_t)sofa->M * EARS;
    const bool whole = mysofa_check(sofa) == MYSOFA_OK && sofa->R == EARS && sofa->M > 0 &&
                       sofa->N > 0 && sofa->DataIR.elements == pairs * sofa->N &&
                       sofa->SourcePosition.elements == (size_t)sofa->M * 3 &&
                       sofa->DataSamplingRate.elements > 0;
    return whole || error_at(error, file, 0, NULL, "these are not two ears' responses; %s", CURE);
}

static bool check_taps(const Hrtf *hrtf, const char *file, Error *error)
{
    if (hrtf->sofa->N > MAX_TAPS) {
        return error_at(error, file, 0, NULL, "responses of %u taps pass the limit of %d",
                        hrtf->sofa->N, MAX_TAPS);
    }
    if (!(hrtf->rate >= LOWEST_RATE && hrtf->rate <= HIGHEST_RATE)) {
        return error_at(error, file, 0, NULL, "its sample rate is %g Hz; use %d to %d", hrtf->rate,
                        LOWEST_RATE, HIGHEST_RATE);
    }
    double energy = 0;
    for (int i = 0; i < hrtf->count; i++) {
        for (int ear = 0; ear < EARS; ear++) {
            for (int n = 0; n < hrtf->length; n++) {
                energy += pow(hrtf->responses[i].taps[ear][n], 2);
            }
        }
    }
    return (energy > 1e-20 && energy < 1e20) ||
           error_at(error, file, 0, NULL, "its responses are silent, or not numbers; %s", CURE);
}

/* SOFA has +x in front and +y to the left. */
static Vec source_place(const struct MYSOFA_HRTF *sofa, size_t index)
{
    const float *place = sofa->SourcePosition.values + 3 * index;
    return (Vec){-place[1], place[0], place[2]};
}

static double ear_delay(const Hrtf *hrtf, size_t index, int ear)
{
    const struct MYSOFA_ARRAY *delays = &hrtf->sofa->DataDelay;
    const size_t at = (delays->elements > EARS ? EARS * index : 0) + ear;
    const double seconds = at < delays->elements ? delays->values[at] / hrtf->rate : 0;
    return fmin(fmax(seconds, 0), LONGEST_DELAY);
}

static bool list_responses(Hrtf *hrtf, Error *error)
{
    const struct MYSOFA_HRTF *sofa = hrtf->sofa;
    mysofa_tocartesian(hrtf->sofa);
    hrtf->rate = sofa->DataSamplingRate.values[0];
    hrtf->length = (int)sofa->N;
    hrtf->responses = calloc(sofa->M, sizeof *hrtf->responses);
    if (!hrtf->responses) {
        return error_set(error, "out of memory");
    }
    double furthest = 0;
    for (size_t i = 0; i < sofa->M; i++) {
        furthest = fmax(furthest, vec_length(source_place(sofa, i)));
    }
    for (size_t i = 0; i < sofa->M; i++) {
        const Vec place = source_place(sofa, i);
        if (vec_length(place) > 0.8 * furthest) {
            Hrir *response = &hrtf->responses[hrtf->count++];
            response->direction = vec_unit(place, (Vec){0, 1, 0});
            for (int ear = 0; ear < EARS; ear++) {
                response->taps[ear] = sofa->DataIR.values + (EARS * i + ear) * sofa->N;
                response->delay[ear] = ear_delay(hrtf, i, ear);
                hrtf->longest_delay = fmax(hrtf->longest_delay, response->delay[ear]);
            }
        }
    }
    return true;
}

Hrtf *hrtf_read(const char *file, Error *error)
{
    file = file ? file : DEFAULT_HRTF;
    Hrtf *hrtf = calloc(1, sizeof *hrtf);
    if (!hrtf) {
        error_set(error, "out of memory");
        return NULL;
    }
    hrtf->sofa = load(file, error);
    if (!hrtf->sofa || !check_shape(hrtf->sofa, file, error) || !list_responses(hrtf, error) ||
        !check_taps(hrtf, file, error)) {
        hrtf_free(hrtf);
        return NULL;
    }
    return hrtf;
}

void hrtf_free(Hrtf *hrtf)
{
    if (hrtf) {
        mysofa_free(hrtf->sofa);
        free(hrtf->responses);
        free(hrtf);
    }
}

int hrtf_nearest(const Hrtf *hrtf, Vec direction)
{
    int nearest = 0;
    double best = -1;
    for (int i = 0; i < hrtf->count; i++) {
        const double cosine = vec_dot(hrtf->responses[i].direction, direction);
        if (cosine > best) {
            best = cosine;
            nearest = i;
        }
    }
    return nearest;
}
