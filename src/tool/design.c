/* wfs design: a source's filters, by least squares. */
#include "analysis/design/design.h"
#include "analysis/design/measured_points.h"
#include "analysis/design/noise.h"
#include "formats/fir_file.h"
#include "formats/layout_file.h"
#include "model/units.h"
#include "tool/commands.h"
#include "tool/options.h"
#include "tool/output_name.h"
#include "tool/response_files.h"

#include <stdio.h>

enum { FREE_FIELD_RATE = 48000 };

static const double SAME_MICROPHONE = 0.005; /* metres */
static const double WELL_CANCELLED_DB = -15;
static const double WORTH_HAVING_DB = 3;
static const double LOW_COHERENCE = 0.9;

typedef struct {
    const char *layout_file, *out;
    OptionValues response_values, noise_values;
    bool has_position, has_latency;
    double largest_gain_db, latency_ms;
    int rate;

    Ideal ideal;
    Layout *layout, *plain;
    ResponseFiles responses, noises;
    ControlPoints points;
    MeasuredPoints *measured;
    NoiseField noise;
    DesignResult result;
} DesignCommand;

static bool check_options(const DesignCommand *command, Error *error)
{
    const int responses = command->response_values.count;
    const int noises = command->noise_values.count;
    if (noises > 0 && noises != responses) {
        return error_set(error,
                         "there are %d of --cancel and %d of --response; give both for each "
                         "microphone place",
                         noises, responses);
    }
    if (noises == 0 && command->has_latency) {
        return error_set(error, "--latency-ms is only for --cancel; leave it out");
    }
    if (responses > 0 && command->rate) {
        return error_set(error, "the filters get the rate of the responses; leave out --rate");
    }
    return noises > 0 || command->has_position ||
           error_set(error, "say where the source is with --position X,Y, or give --cancel");
}

static bool check_files(DesignCommand *command, Error *error)
{
    const Layout *layout = command->layout;
    return response_files_suit(layout, error) &&
           response_files_parse(&command->responses, "--response", &command->response_values,
                                layout, error) &&
           response_files_parse(&command->noises, "--cancel", &command->noise_values, layout,
                                error) &&
           output_name_is_wav(command->out, error) &&
           output_name_spares_layout(command->out, layout, error) &&
           response_files_spared(&command->responses, command->out, error) &&
           response_files_spared(&command->noises, command->out, error) &&
           output_name_is_writable(command->out, error);
}

static bool start_points(DesignCommand *command, int rate, Error *error)
{
    return control_points_init(&command->points, &command->ideal, command->plain,
                               command->noises.count > 0, rate, command->responses.count, error);
}

static bool read_responses(DesignCommand *command, Error *error)
{
    ResponseFiles *files = &command->responses;
    bool ok = true;
    for (int i = 0; ok && i < files->count; i++) {
        FirSet *set = response_files_read(files, i, command->layout, error);
        ok = set && (i > 0 || start_points(command, set->rate, error));
        if (ok && i == 0) {
            command->measured =
                measured_points_new(&command->points, files->microphones, files->paths);
            ok = command->measured || error_set(error, "out of memory");
        }
        ok = ok && measured_points_add(command->measured, i, set, error);
        free(set);
    }
    return ok && measured_points_finish(command->measured, error);
}

static bool read_noise(DesignCommand *command, int microphone, Error *error)
{
    const ResponseFiles *responses = &command->responses;
    ResponseFiles *noises = &command->noises;
    int index = 0;
    while (index < noises->count &&
           vec_distance(noises->microphones[index], responses->microphones[microphone]) >
               SAME_MICROPHONE) {
        index++;
    }
    if (index == noises->count) {
        return error_at(error, responses->paths[microphone], 0, NULL,
                        "no --cancel has its place; measure the noise at the same places");
    }
    noises->rate = responses->rate;
    FirSet *file = response_files_read(noises, index, NULL, error);
    Error cause;
    const bool ok = file && (noise_field_add(&command->noise, microphone, file, &cause) ||
                             error_at(error, noises->paths[index], 0, NULL, "%s", cause.text));
    free(file);
    return ok;
}

static bool read_noises(DesignCommand *command, Error *error)
{
    bool ok = noise_field_init(&command->noise, &command->points, command->latency_ms) ||
              error_set(error, "out of memory");
    for (int i = 0; ok && i < command->responses.count; i++) {
        ok = read_noise(command, i, error);
    }
    if (ok) {
        noise_field_finish(&command->noise);
    }
    return ok;
}

static bool read_inputs(DesignCommand *command, Error *error)
{
    if (!check_options(command, error)) {
        return false;
    }
    command->ideal.layout = command->layout = layout_read(command->layout_file, error);
    command->plain = command->layout ? layout_read(command->layout_file, error) : NULL;
    if (!command->plain || !check_files(command, error)) {
        return false;
    }
    if (command->responses.count == 0) {
        return start_points(command, command->rate ? command->rate : FREE_FIELD_RATE, error);
    }
    return read_responses(command, error) &&
           (command->noises.count == 0 || read_noises(command, error));
}

/* --- The report ---------------------------------------------------------------------------- */

static void print_error_row(const DesignError *row, const char *note)
{
    if (!isnan(row->after_db)) {
        fprintf(stderr, "%6.0f to %4.0f Hz  %+9.1f  %+9.1f%s\n", row->from_hz, row->to_hz,
                row->before_db, row->after_db, note);
    }
}

static void print_errors(const DesignCommand *command)
{
    const DesignResult *result = &command->result;
    const bool cancels = command->points.cancels;
    fprintf(stderr, "%s in dB at %d of the %d points, for a design made without them:\n",
            cancels ? "Noise" : "Field error", result->left_out, command->points.count);
    fprintf(stderr, "%17s  %9s  %9s\n", "", cancels ? "Before" : "Plain WFS", "Designed");
    for (int octave = 0; octave < DESIGN_OCTAVES; octave++) {
        print_error_row(&result->octaves[octave], "");
    }
    print_error_row(&result->overall, "  overall");
    print_error_row(&result->fitted, "  overall at all points, when they are fitted");
}

static bool comes_too_early(const DesignCommand *command)
{
    const DesignResult *result = &command->result;
    return command->points.cancels && command->noise.early_ms > 0 &&
           result->fitted.after_db > WELL_CANCELLED_DB;
}

static void print_warnings(const DesignCommand *command)
{
    const DesignResult *result = &command->result;
    if (result->level < 1) {
        fprintf(stderr, "Warning: to keep --max-gain-db, the source plays %.1f dB more quietly.\n",
                -db_from_gain(result->level));
    }
    if (command->points.cancels && command->noise.coherence < LOW_COHERENCE) {
        fprintf(stderr,
                "Warning: at one point the reference signal explains only %.0f%% of the noise. The "
                "rest cannot be cancelled, and is not in these figures.\n",
                100 * command->noise.coherence);
    }
    if (comes_too_early(command)) {
        fprintf(stderr,
                "Warning: the noise arrives %.1f ms too early to be cancelled. Take its reference "
                "signal nearer to where it is made, or shorten JACK's period.\n",
                command->noise.early_ms);
    } else if (command->responses.count > 0 &&
               !(result->overall.after_db < result->overall.before_db - WORTH_HAVING_DB)) {
        fputs("Warning: the design does little for seats between the points. Use more points, "
              "closer together.\n",
              stderr);
    }
}

static int design_and_save(DesignCommand *command)
{
    DesignResult *result = &command->result;
    Error error;
    if (!design_filters(&command->points, gain_from_db(command->largest_gain_db), result)) {
        error_set(&error, "out of memory");
        return report_error(&error, EXIT_FAILED);
    }
    print_errors(command);
    print_warnings(command);
    if (comes_too_early(command) && result->fitted.after_db > -WORTH_HAVING_DB) {
        error_at(&error, command->out, 0, NULL, "not written, as it would cancel next to nothing");
        return report_error(&error, EXIT_FAILED);
    }
    if (!fir_file_write(command->out, result->filters, &error)) {
        return report_error(&error, EXIT_FAILED);
    }
    fprintf(stderr, "Wrote %d filters of %d taps at %d Hz. Their largest gain is %+.1f dB.\n",
            result->filters->channels, result->filters->length, result->filters->rate,
            db_from_gain(result->largest_gain));
    return 0;
}

int design_main(int argc, char **argv)
{
    const char *responses[MAX_MICROPHONES];
    const char *noises[MAX_MICROPHONES];
    DesignCommand command = {
        .response_values = {responses, 0, MAX_MICROPHONES},
        .noise_values = {noises, 0, MAX_MICROPHONES},
        .largest_gain_db = 6,
        .ideal = {.acoustics = acoustics_default(), .source = source_default()}};
    const Option options[] = {
        {"layout", "FILE", "the venue", .text = &command.layout_file, .required = true},
        {"out", "FILE.wav", "channel n is the filter to output n", .text = &command.out,
         .required = true},
        {"position", "X,Y[,Z]", "of the point source", .vector = &command.ideal.source.position,
         .given = &command.has_position},
        {"response", "X,Y,Z=FILE", "from `wfs measure`; once for each control point",
         .repeated = &command.response_values},
        {"cancel", "X,Y,Z=FILE", "the noise at each of those points, in place of a source",
         .repeated = &command.noise_values},
        {"latency-ms", "MS", "from the interface's input to its output, for --cancel (default 0)",
         .number = &command.latency_ms, .low = 0, .high = 100, .given = &command.has_latency},
        {"max-gain-db", "DB", "of any filter at any frequency (default 6)",
         .number = &command.largest_gain_db, .low = -60, .high = MAX_GAIN_DB},
        {"rate", "HZ", "of the filters, without responses (default 48000)",
         .integer = &command.rate, .low = MIN_RATE, .high = MAX_RATE},
        {0},
    };
    const Usage usage = {"design", NULL,
                         "Makes a file for a source's `filters`, which corrects WFS below the\n"
                         "aliasing frequency: over the audience in a free field, or at the points\n"
                         "where the room's responses were measured.",
                         options};
    int status = 0;
    if (!options_parse(&usage, &argc, argv, &status)) {
        return status;
    }
    Error error;
    status = read_inputs(&command, &error) ? design_and_save(&command)
                                           : report_error(&error, EXIT_USAGE);
    free(command.result.filters);
    noise_field_release(&command.noise);
    measured_points_free(command.measured);
    control_points_release(&command.points);
    layout_free(command.plain);
    layout_free(command.layout);
    return status;
}
