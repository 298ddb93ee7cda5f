#include "tool/calibrate_report.h"

#include "analysis/measure/ranging.h"
#include "tool/channel_list.h"

#include <stdio.h>

static const double MICROPHONE_WORTH_NAMING = 0.01; /* metres */
static const double LATENCY_WORTH_NAMING_MS = 0.2;
static const double SUSPECT_DELAY_MS = 0.6;
static const double WIDE_DELAY_SCATTER_MS = 0.5;

static void report_microphones(const Survey *survey)
{
    for (int m = 0; m < survey->microphones; m++) {
        const Vec found = survey->microphone_places[m];
        const double off = vec_distance(found, survey->given_places[m]);
        if (off >= MICROPHONE_WORTH_NAMING) {
            fprintf(stderr,
                    "Microphone %d stood %.0f cm from its given place, and is taken to be at "
                    "%.3f,%.3f,%.3f.\n",
                    m + 1, 100 * off, found.x, found.y, found.z);
        }
    }
    if (fabs(survey->latency_ms) >= LATENCY_WORTH_NAMING_MS) {
        fprintf(stderr, "All sound arrives %.2f ms %s than the distances say, which is ignored.\n",
                fabs(survey->latency_ms), survey->latency_ms > 0 ? "later" : "sooner");
    }
    if (survey->all_reversed) {
        fputs("The microphone, or else most loudspeakers, reverse the polarity, which is "
              "ignored.\n",
              stderr);
    }
    if (survey->delay_scatter_ms >= WIDE_DELAY_SCATTER_MS) {
        fprintf(stderr,
                "Warning: most loudspeakers are off by about %.1f ms. Unless they have latencies "
                "of their own, check the layout and the microphones' places.\n",
                survey->delay_scatter_ms);
    }
}

static void report_places(const Survey *survey)
{
    for (int i = 0; i < survey->layout->speaker_count; i++) {
        const Speaker *given = &survey->layout->speakers[i];
        const Finding *finding = &survey->findings[i];
        const int channel = finding->corrected.channel;
        if (channel != given->channel) {
            fprintf(stderr, "Swapped: channel %d plays where the layout had channel %d.\n", channel,
                    given->channel);
        }
        if (finding->moved) {
            const Vec at = finding->found_at;
            fprintf(stderr,
                    "Out of place: channel %d is at %.3f,%.3f,%.3f, which is %.0f cm off.\n",
                    channel, at.x, at.y, at.z, 100 * vec_distance(at, given->position));
        }
    }
}

static void report_faults(const Survey *survey)
{
    ChannelList dead = {0};
    ChannelList reversed = {0};
    ChannelList unsure = {0};
    ChannelList bounded = {0};
    ChannelList subwoofers = {0};
    ChannelList untimely = {0};
    ChannelList staying = {0};
    for (int i = 0; i < layout_output_count(survey->layout); i++) {
        const Finding *finding = &survey->findings[i];
        const int channel = finding->corrected.channel;
        const bool subwoofer = i >= survey->layout->speaker_count;
        dead.has[channel] = finding->dead;
        reversed.has[channel] = finding->reversed && !subwoofer;
        subwoofers.has[channel] = finding->reversed && subwoofer && !finding->corrected.invert;
        unsure.has[channel] = finding->unsure;
        bounded.has[channel] = finding->fit.bounded;
        staying.has[channel] = survey->stays[i];
        untimely.has[channel] =
            survey->microphones < RANGING_LOCATES_FROM &&
            fabs(finding->late_ms) > fmax(SUSPECT_DELAY_MS, 3 * survey->delay_scatter_ms);
    }
    channel_list_report(&dead, "Dead", "Mend them, and measure again.");
    channel_list_report(&reversed, "Reversed", "The new layout inverts them.");
    channel_list_report(&subwoofers, "Reversed subwoofers", "Check their cables.");
    report_places(survey);
    channel_list_report(&staying, "Too far out of line to play",
                        "The new layout keeps their old places; put them back there.");
    channel_list_report(&unsure, "Arrival times that fit no place",
                        "Check where they stand, and what stands in their way.");
    channel_list_report(&untimely, "Much too early or late",
                        "They may play from other places; measure at more places to tell.");
    channel_list_report(&bounded, "Too weak or uneven to correct fully",
                        "Check their drivers and amplifiers.");
}

static void report_settings(const Survey *survey)
{
    int listed = 0;
    for (int i = 0; i < survey->layout->speaker_count; i++) {
        const Finding *finding = &survey->findings[i];
        if (finding->fit.gain_db == 0 && finding->late_ms == 0 && finding->fit.count == 0) {
            continue;
        }
        if (listed++ == 0) {
            fputs("Channel  Louder by  Later by    EQ bands\n", stderr);
        }
        fprintf(stderr, "%7d  %+6.1f dB  %+7.3f ms  %d\n", finding->corrected.channel,
                0 - finding->fit.gain_db, finding->late_ms, finding->fit.count);
    }
    fprintf(stderr,
            "%d of %d loudspeakers differ from the typical one in level, delay or response.\n",
            listed, survey->layout->speaker_count);
}

void calibrate_report(const Survey *survey)
{
    report_microphones(survey);
    report_faults(survey);
    report_settings(survey);
    if (survey->microphones < RANGING_LOCATES_FROM) {
        fprintf(stderr,
                "With fewer than %d microphone places, a loudspeaker out of place counts as "
                "delayed, and a swap may be missed.\n",
                RANGING_LOCATES_FROM);
    }
}
