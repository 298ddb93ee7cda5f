/* wfs measure: the impulse response from each output to a microphone. */
#include "formats/fir_file.h"
#include "formats/layout_file.h"
#include "tool/commands.h"
#include "tool/interrupt.h"
#include "tool/measure_run.h"
#include "tool/options.h"
#include "tool/output_name.h"
#include "tool/response_files.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define LOUDEST_DB (-6.0)

typedef struct {
    const char *layout_file, *out, *loopback;
    char loop_out[NAME_BYTES];
    ChannelRange channels;
    double length_seconds;
    MeasurePorts ports;
    Measurement measurement;
} MeasureCommand;

static bool read_loopback(MeasureCommand *command, Error *error)
{
    const char *comma = strchr(command->loopback, ',');
    if (!comma) {
        return error_set(error, "--loopback: give the ports at both ends of the cable, as "
                                "system:playback_64,system:capture_2");
    }
    snprintf(command->loop_out, sizeof command->loop_out, "%.*s", (int)(comma - command->loopback),
             command->loopback);
    command->ports.loop_out = command->loop_out;
    command->ports.loop_in = comma + 1;
    command->measurement.has_loopback = true;
    return true;
}

/* A loudspeaker that the layout turns down is measured as much more quietly, or not at all. */
static bool choose_channels(MeasureCommand *command, const Layout *layout, Error *error)
{
    Measurement *measurement = &command->measurement;
    const int highest = layout->geometry.channels;
    const ChannelRange range =
        command->channels.last ? command->channels : (ChannelRange){1, highest};
    if (range.last > highest) {
        return error_set(error, "--channels: the layout ends at channel %d", highest);
    }
    for (int i = 0; i < layout_output_count(layout); i++) {
        const Speaker *speaker = layout_output(layout, i);
        const int channel = speaker->channel;
        measurement->wanted.has[channel] =
            channel >= range.first && channel <= range.last && speaker->gain_db > MIN_GAIN_DB;
        measurement->subwoofers.has[channel] = i >= layout->speaker_count;
        measurement->trim_db[channel] = fmin(speaker->gain_db, 0);
    }
    command->ports.wanted = measurement->wanted.has;
    command->ports.channels = highest;
    return channel_list_count(&measurement->wanted) > 0 ||
           error_set(error, "no loudspeaker plays on channels %d-%d", range.first, range.last);
}

static bool check_arguments(MeasureCommand *command, const Layout *layout, Error *error)
{
    return response_files_suit(layout, error) && choose_channels(command, layout, error) &&
           (!command->loopback || read_loopback(command, error)) &&
           output_name_is_wav(command->out, error) &&
           output_name_spares_layout(command->out, layout, error) &&
           output_name_is_writable(command->out, error);
}

/* With --channels, the file's other channels are kept. */
static FirSet *start_responses(const MeasureCommand *command, int rate, Error *error)
{
    const int channels = command->ports.channels;
    const int length = (int)lround(command->length_seconds * rate);
    if (!command->channels.last || access(command->out, F_OK) != 0) {
        error_set(error, "out of memory");
        return fir_set_new(channels, length, rate);
    }
    FirSet *old = fir_file_read(command->out, MAX_RESPONSE_FRAMES, error);
    if (old && (old->channels != channels || old->length != length || old->rate != rate)) {
        error_at(error, command->out, 0, NULL,
                 "it holds %d channels of %g s at %d Hz, so --channels cannot add to it with %d of "
                 "%g s at %d Hz; choose another --out",
                 old->channels, (double)old->length / old->rate, old->rate, channels,
                 command->length_seconds, rate);
        free(old);
        return NULL;
    }
    return old;
}

static void report_faults(const Measurement *measurement)
{
    channel_list_report(&measurement->unheard, "Not heard", "Check their cables and amplifiers.");
    channel_list_report(&measurement->clipped, "Clipping at the microphone",
                        "Turn its gain down, and measure them again with --channels.");
    channel_list_report(&measurement->distorted, "Distortion or clipping",
                        "Lower --level or the microphone's gain.");
    channel_list_report(&measurement->noisy, "Too much noise",
                        "Quieten the room, or raise --level or --sweep.");
    channel_list_report(&measurement->broken, "Samples lost in JACK",
                        "Give it a longer period, and measure them again with --channels.");
}

static void report_rest(const Measurement *measurement)
{
    int first = 0;
    int last = 0;
    for (int channel = 1; channel <= MAX_FILE_CHANNELS; channel++) {
        if (measurement->wanted.has[channel] && !measurement->measured.has[channel]) {
            first = first ? first : channel;
            last = channel;
        }
    }
    if (first) {
        fprintf(stderr, "To measure the rest into the same file, add --channels %d-%d.\n", first,
                last);
    }
}

static int measure_and_save(MeasureCommand *command)
{
    Measurement *measurement = &command->measurement;
    Error error;
    measurement->responses = start_responses(command, measure_jack_rate(measurement->jack), &error);
    if (!measurement->responses) {
        return report_error(&error, EXIT_USAGE);
    }
    if (measure_jack_input_is_shared(measurement->jack)) {
        fputs("wfs: warning: another program listens to the microphone. If it plays it back, as "
              "wfsd does, stop it: the responses would be wrong.\n",
              stderr);
    }
    int status = measure_run(measurement, &error) ? 0 : report_error(&error, EXIT_FAILED);
    const int count = channel_list_count(&measurement->measured);
    report_faults(measurement);
    if (count > 0 && !fir_file_write(command->out, measurement->responses, &error)) {
        status = report_error(&error, EXIT_FAILED);
    } else if (count > 0) {
        fprintf(stderr, "Wrote the responses of %d channel%s.\n", count, count > 1 ? "s" : "");
        report_rest(measurement);
    }
    free(measurement->responses);
    return status;
}

static int run(MeasureCommand *command)
{
    Error error;
    Layout *layout = layout_read(command->layout_file, &error);
    const bool usable = layout && check_arguments(command, layout, &error);
    layout_free(layout);
    if (!usable) {
        return report_error(&error, EXIT_USAGE);
    }
    bool misnamed = false;
    command->measurement.jack = measure_jack_open(&command->ports, &misnamed, &error);
    if (!command->measurement.jack) {
        return report_error(&error, misnamed ? EXIT_USAGE : EXIT_FAILED);
    }
    /* A script's background job is told to ignore Ctrl-C, but the sweeps must stop. */
    signal(SIGINT, SIG_DFL);
    interrupt_catch();
    const int status = measure_and_save(command);
    measure_jack_close(command->measurement.jack);
    if (status != 0) {
        interrupt_pass_on();
    }
    return status;
}

int measure_main(int argc, char **argv)
{
    MeasureCommand command = {.length_seconds = 0.5,
                              .measurement = {.level_db = -20, .sweep_seconds = 0.8}};
    const Option options[] = {
        {"layout", "FILE", "the venue", .text = &command.layout_file, .required = true},
        {"input", "PORT", "the microphone's JACK port", .text = &command.ports.input,
         .required = true},
        {"out", "FILE.wav", "channel n is the response from output n", .text = &command.out,
         .required = true},
        {"loopback", "OUT,IN", "the ports of a cable from a spare output to a spare input",
         .text = &command.loopback},
        {"outputs", "PATTERN", "the playback ports, in order (default: the interface's)",
         .text = &command.ports.outputs},
        {"channels", "A-B", "measure only these, and keep the file's others",
         .channels = &command.channels},
        {"level", "DB", "the sweep's highest peak, -80 to -6 dBFS (default -20)",
         .number = &command.measurement.level_db, .low = -80, .high = LOUDEST_DB},
        {"sweep", "S", "seconds of each sweep (default 0.8)",
         .number = &command.measurement.sweep_seconds, .low = 0.2, .high = 20},
        {"length", "S", "seconds of each response (default 0.5)", .number = &command.length_seconds,
         .low = 0.05, .high = 5},
        {0},
    };
    const Usage usage = {"measure", NULL,
                         "Plays a sweep from each output in turn, through JACK, and writes the\n"
                         "impulse responses at a microphone. It starts quietly; Ctrl-C stops it.",
                         options};
    int status = 0;
    return options_parse(&usage, &argc, argv, &status) ? run(&command) : status;
}
