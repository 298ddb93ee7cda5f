#include "analysis/first_sound.h"

#include "analysis/field.h"

#include <stdlib.h>

static const double LEADS_WITHIN_DB = 10;

/* The loudspeakers' directivity is taken at this frequency. */
static const double JUDGED_HZ = 1000;

FeedOnset *first_sound_onsets(const Feeds *feeds)
{
    FeedOnset *onsets = calloc(feeds->count, sizeof *onsets);
    for (int i = 0; onsets && i < feeds->count; i++) {
        const Feed *feed = &feeds->feeds[i];
        size_t peak = 0;
        double energy = 0;
        for (size_t n = 0; n < feed->length; n++) {
            peak = fabsf(feed->taps[n]) > fabsf(feed->taps[peak]) ? n : peak;
            energy += (double)feed->taps[n] * feed->taps[n];
        }
        onsets[i] = (FeedOnset){feed->start + (double)peak / feeds->rate, sqrt(energy)};
    }
    return onsets;
}

static double size_at(const Feeds *feeds, const FeedOnset *onsets, int index, Vec seat)
{
    const Layout *layout = feeds->layout;
    const Feed *feed = &feeds->feeds[index];
    const double wavenumber = 2 * M_PI * JUDGED_HZ / layout->speed_of_sound;
    if (feed->index >= layout->speaker_count) {
        return 0;
    }
    return onsets[index].size *
           cabs(field_radiation(layout, feed->speaker, false, wavenumber, seat));
}

FirstSound first_sound(const Feeds *feeds, const FeedOnset *onsets, Vec seat)
{
    double loudest = 0;
    for (int i = 0; i < feeds->count; i++) {
        loudest = fmax(loudest, size_at(feeds, onsets, i, seat));
    }
    const double least = loudest * gain_from_db(-LEADS_WITHIN_DB);
    FirstSound first = {feeds->feeds[0].speaker, .seconds = INFINITY};
    for (int i = 0; i < feeds->count; i++) {
        const Speaker *speaker = feeds->feeds[i].speaker;
        const Vec from = vec_sub(speaker->position, seat);
        const double seconds = onsets[i].seconds + vec_length(from) / feeds->layout->speed_of_sound;
        if (seconds < first.seconds && size_at(feeds, onsets, i, seat) >= least) {
            first = (FirstSound){speaker, from, seconds};
        }
    }
    return first;
}
