#include "analysis/calibrate/survey.h"

#include "analysis/field.h"
#include "analysis/measure/alignment.h"
#include "analysis/measure/median.h"
#include "analysis/measure/ranging.h"
#include "analysis/measure/speaker_filter.h"
#include "model/units.h"

#include <string.h>

static const double DEAD_DB = 20;        /* below a typical loudspeaker */
static const double DEEPEST_NULL = 0.25; /* of a real loudspeaker's pattern, whatever its model */
static const double SUBWOOFER_SIZE =
    0.3; /* metres by which its cone may be nearer than its place */
static const double EQ_TOLERANCE_DB = 1;
static const double LEAST_DELAY_MS = 0.006; /* smaller errors are left */

/* What survey_conclude() works on. Each table goes by loudspeaker and then microphone. */
typedef struct {
    Survey *survey;
    int speakers, microphones;
    Vec places[MAX_FILE_CHANNELS];
    int heard_as[MAX_FILE_CHANNELS]; /* by place: the loudspeaker whose channel plays there */
    DirectSound *sounds;
    Alignment *alignments;
    Hearing *hearings;
    Deviation *deviations; /* by loudspeaker */
    Ranging ranging;
} Conclusion;

static bool is_pass_filter(const EqBand *band)
{
    return band->type == EQ_LOW_PASS || band->type == EQ_HIGH_PASS;
}

/* A loudspeaker with only the filters that calibration leaves in place. */
static Speaker with_kept_filters(const Speaker *speaker)
{
    Speaker kept = *speaker;
    kept.eq_count = 0;
    for (int i = 0; i < speaker->eq_count; i++) {
        if (is_pass_filter(&speaker->eq[i])) {
            kept.eq[kept.eq_count++] = speaker->eq[i];
        }
    }
    return kept;
}

static bool is_switched_off(const Speaker *speaker)
{
    return speaker->gain_db <= MIN_GAIN_DB;
}

Survey *survey_new(const Layout *layout, const Vec *places, const char *const *names, int count)
{
    Survey *survey = malloc(sizeof *survey);
    if (!survey) {
        return NULL;
    }
    *survey = (Survey){.layout = layout,
                       .microphones = count,
                       .names = names,
                       .given_places = places,
                       .findings = calloc(layout_output_count(layout), sizeof(Finding)),
                       .sounds = calloc(layout->speaker_count * count, sizeof(DirectSound)),
                       .basses = calloc(layout->subwoofer_count * count + 1, sizeof(BassSound))};
    if (!survey->findings || !survey->sounds || !survey->basses) {
        survey_free(survey);
        return NULL;
    }
    for (int i = 0; i < layout->speaker_count; i++) {
        survey->plays_at[i] = i;
    }
    return survey;
}

void survey_free(Survey *survey)
{
    if (survey) {
        free(survey->findings);
        free(survey->sounds);
        free(survey->basses);
        free(survey);
    }
}

bool survey_add(Survey *survey, int microphone, FirSet *responses, Error *error)
{
    const Layout *layout = survey->layout;
    const int length = responses->length;
    survey->rate = responses->rate;
    DirectSearch search;
    bool ok = direct_search_init(&search, survey->rate, length);
    int found = 0;
    for (int i = 0; ok && i < layout->speaker_count; i++) {
        const Speaker kept = with_kept_filters(&layout->speakers[survey->plays_at[i]]);
        float *response = fir_set_channel(responses, layout->speakers[i].channel);
        DirectSound *sound = &survey->sounds[i * survey->microphones + microphone];
        ok = speaker_filter(&kept, response, length, survey->rate);
        *sound = direct_sound_find(&search, response, length);
        found += sound->found;
    }
    for (int i = 0; ok && i < layout->subwoofer_count; i++) {
        const Speaker *subwoofer = &layout->subwoofers[i];
        const double metres =
            vec_distance(subwoofer->position, survey->given_places[microphone]) - SUBWOOFER_SIZE;
        survey->basses[i * survey->microphones + microphone] =
            bass_sound_find(&search, fir_set_channel(responses, subwoofer->channel), length,
                            metres / layout->speed_of_sound);
    }
    direct_search_release(&search);
    if (!ok) {
        return error_set(error, "out of memory");
    }
    return found > 0 || error_at(error, survey->names[microphone], 0, NULL,
                                 "no channel holds an impulse response that stands clear of the "
                                 "noise; is it a file from `wfs measure`?");
}

/* --- Dead loudspeakers --------------------------------------------------------------------- */

static double microphone_distance(const Survey *survey, Vec place, int microphone)
{
    return vec_distance(place, survey->microphone_places[microphone]);
}

/* The median over the microphones; as at one metre if `at_one_metre`. NaN if none heard it. */
static double speaker_level_db(const Conclusion *work, int speaker, bool at_one_metre)
{
    double levels[MAX_MICROPHONES];
    for (int m = 0; m < work->microphones; m++) {
        const DirectSound *sound = &work->sounds[speaker * work->microphones + m];
        const double distance = microphone_distance(work->survey, work->places[speaker], m);
        levels[m] = sound->found ? direct_sound_level_db(sound) : NAN;
        levels[m] += at_one_metre ? db_from_gain(distance) : 0;
    }
    return median(levels, work->microphones);
}

static double typical_level_db(const Conclusion *work, bool at_one_metre)
{
    double levels[MAX_FILE_CHANNELS];
    for (int i = 0; i < work->speakers; i++) {
        levels[i] = speaker_level_db(work, i, at_one_metre);
    }
    return median(levels, work->speakers);
}

/* A dead channel may still be heard by crosstalk. A swapped one may be much further away. */
static void forget_faint_sounds(Conclusion *work)
{
    const double typical[] = {typical_level_db(work, false), typical_level_db(work, true)};
    for (int i = 0; i < work->speakers; i++) {
        const bool faint = speaker_level_db(work, i, false) < typical[0] - DEAD_DB &&
                           speaker_level_db(work, i, true) < typical[1] - DEAD_DB;
        for (int m = 0; m < work->microphones; m++) {
            work->sounds[i * work->microphones + m].found &=
                !faint && !is_switched_off(&work->survey->layout->speakers[i]);
        }
    }
}

/* --- Places -------------------------------------------------------------------------------- */

static void measure_ranges(Conclusion *work)
{
    Survey *survey = work->survey;
    const int count = work->speakers * work->microphones;
    const double speed = survey->layout->speed_of_sound;
    memset(work->ranging.latencies, 0, sizeof work->ranging.latencies);
    align_direct_sounds(work->sounds, count, survey->rate, work->alignments);
    for (int i = 0; i < count; i++) {
        work->ranging.ranges[i] = work->alignments[i].time * speed;
    }
}

static void find_places(Conclusion *work)
{
    const Layout *layout = work->survey->layout;
    int *plays_at = work->survey->plays_at;
    ranging_find_swaps(&work->ranging, plays_at);
    for (int i = 0; i < work->speakers; i++) {
        const int place = plays_at[i];
        Finding *finding = &work->survey->findings[place];
        work->heard_as[place] = i;
        finding->corrected.channel = layout->speakers[i].channel;
        finding->dead = isnan(speaker_level_db(work, i, false));
        finding->found_at = finding->corrected.position;
        const RangesVerdict verdict = ranging_locate(&work->ranging, i, &finding->found_at);
        finding->moved = verdict == RANGES_MOVED;
        finding->unsure = verdict == RANGES_DISAGREE;
        if (!work->survey->stays[place]) {
            finding->corrected.position = finding->found_at;
        }
    }
    for (int i = 0; i < work->speakers; i++) {
        work->places[i] = work->survey->findings[plays_at[i]].corrected.position;
    }
}

/* --- Level and response -------------------------------------------------------------------- */

static Hearing hear(const Conclusion *work, int place, int microphone)
{
    const Survey *survey = work->survey;
    const Speaker *speaker = &survey->findings[place].corrected;
    const DirectSound *sound =
        &work->sounds[work->heard_as[place] * work->microphones + microphone];
    const Vec seat = survey->microphone_places[microphone];
    const Vec way = vec_unit(vec_sub(seat, speaker->position), speaker->facing);
    Hearing hearing = {.degrees = acos(clamp(vec_dot(way, speaker->facing), -1, 1)) * 180 / M_PI};
    for (int third = 0; third < THIRDS; third++) {
        const double wavenumber = 2 * M_PI * third_hz(third) / survey->layout->speed_of_sound;
        const double expected =
            fmax(cabs(field_radiation(survey->layout, speaker, false, wavenumber, seat)),
                 DEEPEST_NULL / vec_distance(seat, speaker->position));
        hearing.level_db[third] =
            sound->found ? sound->level_db[third] - db_from_gain(expected) : NAN;
    }
    return hearing;
}

static bool equalise(Conclusion *work)
{
    for (int i = 0; i < work->speakers * work->microphones; i++) {
        work->hearings[i] = hear(work, i / work->microphones, i % work->microphones);
    }
    double tolerance_db[THIRDS];
    if (!deviations_find(work->hearings, work->speakers, work->microphones, work->deviations,
                         tolerance_db)) {
        return false;
    }
    for (int third = 0; third < THIRDS; third++) {
        tolerance_db[third] = EQ_TOLERANCE_DB + 2 * tolerance_db[third];
    }
    for (int place = 0; place < work->speakers; place++) {
        Finding *finding = &work->survey->findings[place];
        finding->deviation = work->deviations[place];
        if (!finding->dead) {
            finding->fit = eq_fit(finding->deviation.db, tolerance_db, work->survey->rate);
        }
    }
    return true;
}

/* --- Time and polarity --------------------------------------------------------------------- */

/* EQ turns the phase, so the loudspeakers are timed as they will play. */
static void apply_eq_to_sounds(Conclusion *work)
{
    const double rate = work->survey->rate;
    for (int place = 0; place < work->speakers; place++) {
        const EqFit *fit = &work->survey->findings[place].fit;
        DirectSound *sounds = &work->sounds[work->heard_as[place] * work->microphones];
        for (int bin = 0; bin < TIMING_BINS; bin++) {
            const double hz = direct_sound_bin_hz(rate, bin);
            const float complex response = speaker_filter_eq(fit->bands, fit->count, hz, rate);
            for (int m = 0; m < work->microphones; m++) {
                sounds[m].spectrum[bin] *= response;
            }
        }
    }
}

static void find_times(Conclusion *work)
{
    Survey *survey = work->survey;
    const double ms_per_metre = 1000 / survey->layout->speed_of_sound;
    apply_eq_to_sounds(work);
    measure_ranges(work);
    ranging_remove_latencies(&work->ranging);
    survey->latency_ms = ranging_latency(&work->ranging) * ms_per_metre;
    survey->delay_scatter_ms = work->ranging.delay_scatter * ms_per_metre;
    for (int place = 0; place < work->speakers; place++) {
        survey->findings[place].late_ms =
            ranging_delay(&work->ranging, work->heard_as[place]) * ms_per_metre;
    }
}

/* A microphone may reverse them all, so the right way up is that of a clear majority. */
static void find_polarities(Conclusion *work)
{
    Finding *findings = work->survey->findings;
    int alive = 0;
    int reversed = 0;
    for (int place = 0; place < work->speakers; place++) {
        double match = 0;
        for (int m = 0; m < work->microphones; m++) {
            match += work->alignments[work->heard_as[place] * work->microphones + m].match;
        }
        findings[place].reversed = match < 0;
        alive += !findings[place].dead;
        reversed += findings[place].reversed;
    }
    work->survey->all_reversed = 3 * reversed > 2 * alive;
    for (int place = 0; work->survey->all_reversed && place < work->speakers; place++) {
        findings[place].reversed = !findings[place].reversed && !findings[place].dead;
    }
}

/* --- Settings ------------------------------------------------------------------------------ */

static void correct(Finding *finding, double typical_gain_db, double typical_delay_ms)
{
    Speaker *speaker = &finding->corrected;
    *speaker = with_kept_filters(speaker);
    speaker->invert = finding->reversed;
    speaker->gain_db = clamp(typical_gain_db + finding->fit.gain_db, MIN_GAIN_DB, MAX_GAIN_DB);
    speaker->delay_ms = clamp(typical_delay_ms - finding->late_ms, 0, MAX_TRIM_DELAY_MS);
    for (int i = 0; i < finding->fit.count && speaker->eq_count < MAX_EQ_BANDS; i++) {
        speaker->eq[speaker->eq_count++] = finding->fit.bands[i];
    }
}

/* A typical loudspeaker keeps the gain that it had, and its delay unless it must wait for a later
 * one. What is not corrected waits as much longer, and so stays in step. */
static void make_settings(Survey *survey)
{
    const Layout *layout = survey->layout;
    double gains[MAX_FILE_CHANNELS];
    double delays[MAX_FILE_CHANNELS];
    double latest = 0;
    for (int i = 0; i < layout->speaker_count; i++) {
        Finding *finding = &survey->findings[i];
        finding->late_ms = fabs(finding->late_ms) >= LEAST_DELAY_MS ? finding->late_ms : 0;
        gains[i] = finding->dead ? NAN : layout->speakers[i].gain_db;
        delays[i] = finding->dead ? NAN : layout->speakers[i].delay_ms;
        latest = fmax(latest, finding->late_ms);
    }
    const double gain_db = median(gains, layout->speaker_count);
    const double old_delay_ms = median(delays, layout->speaker_count);
    const double delay_ms = fmax(old_delay_ms, latest);
    for (int i = 0; i < layout_output_count(layout); i++) {
        Finding *finding = &survey->findings[i];
        if (i < layout->speaker_count && !finding->dead) {
            correct(finding, gain_db, delay_ms);
        } else {
            finding->corrected.delay_ms =
                fmin(finding->corrected.delay_ms + delay_ms - old_delay_ms, MAX_TRIM_DELAY_MS);
        }
        finding->dead = finding->dead && !is_switched_off(&finding->corrected);
    }
}

/* A room leaves no direct sound to read in the bass, so subwoofers are only checked. */
static void check_subwoofers(const Conclusion *work)
{
    Survey *survey = work->survey;
    const double typical_db = typical_level_db(work, true);
    for (int i = 0; i < survey->layout->subwoofer_count; i++) {
        Finding *finding = &survey->findings[work->speakers + i];
        double loudest = -INFINITY;
        int signs = 0;
        for (int m = 0; m < work->microphones; m++) {
            const BassSound *bass = &survey->basses[i * work->microphones + m];
            const double distance = microphone_distance(survey, finding->corrected.position, m);
            const double level_db = bass->level_db + db_from_gain(distance);
            /* A long echo can hide a loud one in what is taken for noise. */
            loudest = bass->heard || level_db > typical_db ? fmax(loudest, level_db) : loudest;
            signs += survey->all_reversed ? -bass->sign : bass->sign;
        }
        finding->dead = loudest < typical_db - DEAD_DB;
        finding->reversed = !finding->dead && 2 * signs < -work->microphones;
    }
}

static bool conclude(Conclusion *work, Error *error)
{
    Survey *survey = work->survey;
    for (int i = 0; i < layout_output_count(survey->layout); i++) {
        survey->findings[i] = (Finding){.corrected = *layout_output(survey->layout, i)};
        work->places[i] = survey->findings[i].corrected.position;
    }
    memcpy(survey->microphone_places, survey->given_places, sizeof(Vec) * work->microphones);
    memcpy(work->sounds, survey->sounds, sizeof(DirectSound) * work->speakers * work->microphones);
    forget_faint_sounds(work);
    if (isnan(typical_level_db(work, true))) {
        return error_set(error, "no loudspeaker that the layout plays is heard in the responses");
    }
    measure_ranges(work);
    ranging_settle(&work->ranging);
    if (!ranging_check(&work->ranging, survey->given_places, survey->names, error)) {
        return false;
    }
    find_places(work);
    if (!equalise(work)) {
        return error_set(error, "out of memory");
    }
    find_times(work);
    find_polarities(work);
    check_subwoofers(work);
    make_settings(survey);
    return true;
}

bool survey_conclude(Survey *survey, Error *error)
{
    const int speakers = survey->layout->speaker_count;
    const int count = speakers * survey->microphones;
    Conclusion work = {.survey = survey,
                       .speakers = speakers,
                       .microphones = survey->microphones,
                       .sounds = calloc(count, sizeof(DirectSound)),
                       .alignments = calloc(count, sizeof(Alignment)),
                       .hearings = calloc(count, sizeof(Hearing)),
                       .deviations = calloc(speakers, sizeof(Deviation))};
    work.ranging = (Ranging){.speakers = speakers,
                             .microphones = survey->microphones,
                             .places = work.places,
                             .microphone_places = survey->microphone_places,
                             .ranges = calloc(count, sizeof(double))};
    const bool ok =
        work.sounds && work.alignments && work.hearings && work.deviations && work.ranging.ranges
            ? conclude(&work, error)
            : error_set(error, "out of memory");
    free(work.sounds);
    free(work.alignments);
    free(work.hearings);
    free(work.deviations);
    free(work.ranging.ranges);
    return ok;
}

bool survey_needs_second_pass(const Survey *survey)
{
    const Layout *layout = survey->layout;
    for (int i = 0; i < layout->speaker_count; i++) {
        const Speaker *speaker = &layout->speakers[i];
        if (survey->plays_at[i] != i && (speaker->fir || with_kept_filters(speaker).eq_count > 0)) {
            return true;
        }
    }
    return false;
}
