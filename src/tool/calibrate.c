/* wfs calibrate: a layout, corrected from measured responses. */
#include "analysis/calibrate/survey_plot.h"
#include "formats/json_write.h"
#include "formats/layout_file.h"
#include "formats/layout_rewrite.h"
#include "tool/calibrate_report.h"
#include "tool/commands.h"
#include "tool/options.h"
#include "tool/output_name.h"
#include "tool/plot_file.h"
#include "tool/response_files.h"

#include <string.h>

typedef struct {
    const char *layout_file, *plot_file;
    OptionValues responses;
    ResponseFiles files;
    Plot plot;

    JsonDocument *document;
    Layout *layout;
    Survey *survey;
    Error error; /* also the document's */
} CalibrateCommand;

static bool check_plot_name(CalibrateCommand *command)
{
    const char *name = command->plot_file;
    Error *error = &command->error;
    return !name || (plot_file_choose(&command->plot, "--plot", name, error) &&
                     output_name_spares_layout(name, command->layout, error) &&
                     response_files_spared(&command->files, name, error));
}

static bool prepare(CalibrateCommand *command)
{
    Error *error = &command->error;
    ResponseFiles *files = &command->files;
    command->document = json_open(command->layout_file, error);
    command->layout =
        command->document ? layout_from_json(json_root(command->document), error) : NULL;
    if (!command->layout || !response_files_suit(command->layout, error) ||
        !response_files_parse(files, "--response", &command->responses, command->layout, error) ||
        !check_plot_name(command)) {
        return false;
    }
    command->survey = survey_new(command->layout, files->microphones, files->paths, files->count);
    return command->survey || error_set(error, "out of memory");
}

static bool survey_responses(CalibrateCommand *command)
{
    Error *error = &command->error;
    bool ok = true;
    for (int i = 0; ok && i < command->files.count; i++) {
        FirSet *responses = response_files_read(&command->files, i, command->layout, error);
        ok = responses && survey_add(command->survey, i, responses, error);
        free(responses);
    }
    return ok && survey_conclude(command->survey, error);
}

/* The corrected layout, for free(). NULL without memory, or if wfsd would refuse it or split it
 * into other arrays. */
static char *write_layout(const CalibrateCommand *command, Error *error)
{
    const Survey *survey = command->survey;
    const int count = layout_output_count(command->layout);
    Speaker *outputs = calloc(count, sizeof *outputs);
    for (int i = 0; outputs && i < count; i++) {
        outputs[i] = survey->findings[i].corrected;
        if (survey->stays[i]) {
            outputs[i].position = command->layout->speakers[i].position;
        }
    }
    cJSON *top =
        outputs ? layout_rewrite(json_root(command->document), command->layout, outputs) : NULL;
    char *text = top ? json_format(top) : NULL;
    cJSON_Delete(top);
    free(outputs);

    error_set(error, "out of memory");
    JsonDocument *document =
        text ? json_parse(text, strlen(text), command->layout_file, error) : NULL;
    Layout *layout = document ? layout_from_json(json_root(document), error) : NULL;
    const bool alike = layout && (layout->array_count == command->layout->array_count ||
                                  error_at(error, command->layout_file, 0, NULL,
                                           "once written out, it would fall into other arrays; "
                                           "list its \"arrays\" yourself"));
    if (!alike) {
        free(text);
        text = NULL;
    }
    layout_free(layout);
    json_close(document);
    return text;
}

/* Takes only those of the places found that leave a shape which wfsd can play. */
static void choose_moves(CalibrateCommand *command)
{
    Survey *survey = command->survey;
    for (int i = 0; i < command->layout->speaker_count; i++) {
        survey->stays[i] = survey->findings[i].moved;
    }
    for (int i = 0; i < command->layout->speaker_count; i++) {
        if (survey->stays[i]) {
            survey->stays[i] = false;
            char *text = write_layout(command, &command->error);
            survey->stays[i] = !text;
            free(text);
        }
    }
}

static bool save_plot(CalibrateCommand *command)
{
    MemoryFile image = {0};
    command->plot.ideal.layout = command->layout;
    command->plot.image = memory_file_open(&image);
    const bool drawn = command->plot.image
                           ? survey_plot(&command->plot, command->survey, &command->error)
                           : error_set(&command->error, "out of memory");
    return memory_file_close(&image, drawn, command->plot_file, &command->error);
}

static int run(CalibrateCommand *command)
{
    Error *error = &command->error;
    if (!prepare(command) || !survey_responses(command) ||
        (survey_needs_second_pass(command->survey) && !survey_responses(command))) {
        return report_error(error, EXIT_USAGE);
    }
    char *text = write_layout(command, error);
    if (!text) {
        choose_moves(command);
        text = survey_conclude(command->survey, error) ? write_layout(command, error) : NULL;
    }
    if (!text) {
        return report_error(error, EXIT_FAILED);
    }
    calibrate_report(command->survey);
    fputs(text, stdout);
    free(text);
    return !command->plot_file || save_plot(command) ? 0 : report_error(error, EXIT_FAILED);
}

int calibrate_main(int argc, char **argv)
{
    const char *values[MAX_MICROPHONES];
    CalibrateCommand command = {.responses = {values, 0, MAX_MICROPHONES}};
    const Option options[] = {
        {"layout", "FILE", "the venue", .text = &command.layout_file, .required = true},
        {"response", "X,Y,Z=FILE", "from `wfs measure`; once for each microphone place",
         .repeated = &command.responses, .required = true},
        {"plot", "FILE", "also draw what was found: .png or .svg", .text = &command.plot_file},
        {0},
    };
    const Usage usage = {"calibrate", NULL,
                         "Prints the layout with its loudspeakers made equal in level, polarity,\n"
                         "delay and response, and reports those that are dead, swapped or out of\n"
                         "place. Save it under a new name, in the folder of the old one.",
                         options};
    int status = 0;
    if (!options_parse(&usage, &argc, argv, &status)) {
        return status;
    }
    status = run(&command);
    survey_free(command.survey);
    layout_free(command.layout);
    json_close(command.document);
    return status;
}
