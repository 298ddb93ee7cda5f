/* wfs plot: reads the command line, and saves what src/analysis draws. */
#include "analysis/measure/room_feeds.h"
#include "base/shared.h"
#include "drive/preview.h"
#include "formats/layout_file.h"
#include "show/filters_read.h"
#include "tool/commands.h"
#include "tool/options.h"
#include "tool/output_name.h"
#include "tool/plot_bed.h"
#include "tool/plot_file.h"
#include "tool/plot_values.h"
#include "tool/response_files.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    bool (*draw)(const Plot *plot, Error *error);
    const char *takes; /* of the options that not every plot has */
} Kind;

static const Kind kinds[] = {
    {"field", plot_field, "--frequency --height --area --arrows"},
    {"error", plot_error, "--frequency --height --area"},
    {"seats", plot_seats, "--height --area"},
    {"response", plot_response, "--height --seats --response"},
    {"wavefront", plot_wavefront, "--frequency --height --seats"},
    {"layout", plot_layout, "--area"},
};

static const char summary[] =
    "Draws what the loudspeakers would do in a free field, from the engine's impulse responses.\n\n"
    "  field       the wave at one frequency, and the loudspeakers that make it\n"
    "  error       level and direction error over the audience, in one octave\n"
    "  seats       level and the direction of the first sound, at every seat\n"
    "  response    the spectrum at a few seats\n"
    "  wavefront   an impulse passing a row of seats, and its kx-k transform\n"
    "  layout      channels, facing, gaps, reference and subwoofers; needs no source\n\n"
    "KEY=VALUE sets any other key of the source, as in a scene: width=0.3 direction=1,0\n"
    "With --bed it sets a key of the bed: format=ambix channels=16";

typedef struct {
    const Kind *kind;
    const char *layout, *out, *csv, *method, *seats, *area, *filters;
    OptionValues response_values;
    ResponseFiles response_files;
    FirSet *responses[MAX_SEATS];
    double rate;
    Vec plane;
    bool has_plane, has_height, has_bed;
    PlotBed bed;
    Plot plot;
} PlotCommand;

static bool choose_kind(PlotCommand *command, const char *name, Error *error)
{
    for (size_t i = 0; name && i < sizeof kinds / sizeof *kinds; i++) {
        if (strcmp(name, kinds[i].name) == 0) {
            command->kind = &kinds[i];
            return true;
        }
    }
    error_set(error, "say which plot to draw: field, error, seats, response, wavefront or layout");
    return false;
}

static bool check_option(const PlotCommand *command, bool given, const char *option, Error *error)
{
    return !given || strstr(command->kind->takes, option) ||
           error_set(error, "the %s plot has no use for %s; leave it out", command->kind->name,
                     option);
}

static bool check_options(PlotCommand *command, Error *error)
{
    if (!plot_file_choose(&command->plot, "--out", command->out, error)) {
        return false;
    }
    if (command->csv &&
        (strcmp(command->csv, command->out) == 0 || strcmp(command->csv, command->layout) == 0)) {
        return error_set(error, "--csv would overwrite \"%.200s\"; give it another name",
                         command->csv);
    }
    return check_option(command, command->plot.frequency > 0, "--frequency", error) &&
           check_option(command, command->has_height, "--height", error) &&
           check_option(command, command->area, "--area", error) &&
           check_option(command, command->seats, "--seats", error) &&
           check_option(command, command->response_values.count > 0, "--response", error) &&
           (!command->filters || (!command->has_bed && command->kind->draw != plot_layout) ||
            error_set(error, "--filters plays one source; leave it out of this plot")) &&
           (!command->response_values.count || (!command->seats && !command->has_height) ||
            error_set(error, "--response gives the seats; leave out --seats and --height")) &&
           check_option(command, command->plot.arrows, "--arrows", error);
}

static bool take_keys(PlotCommand *command, char **words, int count, Error *error)
{
    for (int i = 0; i < count; i++) {
        char *value = strchr(words[i], '=');
        if (!value) {
            return error_set(error, "unexpected \"%.200s\"; a source key is written as width=0.3",
                             words[i]);
        }
        *value++ = '\0';
        if (!plot_set_key(&command->plot.ideal.source, words[i], value, error)) {
            return false;
        }
        command->plot.has_source |= source_key(words[i]) == KEY_POSITION;
    }
    return true;
}

static bool make_source(PlotCommand *command, char **words, int count, Error *error)
{
    Source *source = &command->plot.ideal.source;
    if (command->has_plane && command->plot.has_source) {
        return error_set(error, "a plane wave has no position; give --position or --plane");
    }
    if (command->has_plane) {
        source->type = SOURCE_PLANE;
        source->direction = command->plane;
    }
    if (command->has_bed) {
        command->plot.bed = command->bed.keys;
        command->plot.has_source = true;
        if (vec_length(command->plane) == 0 || command->method) {
            return error_set(error, "--bed plays a plane wave by its own method; give --plane X,Y "
                                    "and no --method");
        }
        return plot_bed_read(&command->bed, words, count, command->plane, error);
    }
    if ((command->method && !plot_set_key(source, "method", command->method, error)) ||
        !take_keys(command, words, count, error)) {
        return false;
    }
    if (source->type != SOURCE_POINT && vec_length(source->direction) == 0) {
        return error_set(error, "%s needs a direction to travel in, as in --plane 0,-1",
                         source->type == SOURCE_PLANE ? "a plane wave" : "a bed's channel");
    }
    command->plot.has_source |= source->type != SOURCE_POINT;
    return command->plot.has_source || command->kind->draw == plot_layout ||
           error_set(error, "the %s plot needs a source: --position X,Y or --plane X,Y",
                     command->kind->name);
}

static bool place_view(PlotCommand *command, const Layout *layout, Error *error)
{
    Plot *plot = &command->plot;
    plot->ideal.layout = layout;
    plot->height = command->has_height ? plot->height : layout->reference.z;
    if ((command->seats && !plot_set_seats(plot, command->seats, error)) ||
        (command->area && !plot_set_area(plot, command->area, error))) {
        return false;
    }
    const bool is_row =
        plot->seat_count == 2 && vec_distance(plot->seats[0], plot->seats[1]) >= 0.1;
    return command->kind->draw != plot_wavefront || !command->seats || is_row ||
           error_set(error, "--seats: give the two ends of a row at least 0.1 m long, as -2,0:2,0");
}

static bool read_responses(PlotCommand *command, const Layout *layout, Error *error)
{
    ResponseFiles *files = &command->response_files;
    bool ok = response_files_parse(files, "--response", &command->response_values, layout, error) &&
              response_files_spared(files, command->out, error) &&
              (!command->csv || response_files_spared(files, command->csv, error));
    for (int i = 0; ok && i < files->count; i++) {
        command->responses[i] = response_files_read(files, i, layout, error);
        command->plot.seats[command->plot.seat_count++] = files->microphones[i];
        ok = command->responses[i];
    }
    command->rate = files->rate ? files->rate : FEED_RATE;
    return ok;
}

static bool read_filters(PlotCommand *command, const Layout *layout, Error *error)
{
    if (!command->filters) {
        return true;
    }
    command->plot.filters =
        filters_read_for(command->filters, command->rate, layout->geometry.channels, error);
    return command->plot.filters && output_name_differs(command->out, command->filters, error) &&
           (!command->csv || output_name_differs(command->csv, command->filters, error));
}

static bool draw_and_save(PlotCommand *command, Error *error)
{
    Plot *plot = &command->plot;
    MemoryFile image = {0};
    MemoryFile csv = {0};
    plot->image = memory_file_open(&image);
    plot->csv = command->csv ? memory_file_open(&csv) : NULL;
    error_set(error, "out of memory");
    const bool drawn =
        plot->image && (plot->csv || !command->csv) && command->kind->draw(plot, error);
    const bool saved = memory_file_close(&image, drawn, command->out, error);
    return memory_file_close(&csv, saved, command->csv, error);
}

static bool run(PlotCommand *command, Error *error)
{
    if (command->kind->draw == plot_layout) {
        return draw_and_save(command, error);
    }
    const Ideal *ideal = &command->plot.ideal;
    const FeedSource source = {ideal->source, 1, command->plot.filters};
    Feeds *feeds = feeds_measure_mix(
        ideal->layout, &ideal->acoustics, command->has_bed ? command->bed.sources : &source,
        command->has_bed ? command->bed.count : 1, command->rate, error);
    const int measured = command->response_files.count;
    Feeds *heard = feeds && measured ? feeds_in_room(feeds, command->plot.seats, command->responses,
                                                     measured, error)
                                     : NULL;
    bool ok = feeds && (heard || !measured);
    if (ok) {
        command->plot.field = field_new(feeds);
        command->plot.in_room = heard ? field_new(heard) : NULL;
        ok = command->plot.field && (command->plot.in_room || !heard)
                 ? draw_and_save(command, error)
                 : error_set(error, "out of memory");
    }
    field_free(command->plot.in_room);
    field_free(command->plot.field);
    feeds_free(heard);
    feeds_free(feeds);
    return ok;
}

static bool parse(PlotCommand *command, int *argc, char **argv, int *status)
{
    Plot *plot = &command->plot;
    const Option options[] = {
        {"layout", "FILE", "the venue", .text = &command->layout, .required = true},
        {"out", "FILE", "the picture: .png or .svg", .text = &command->out, .required = true},
        {"position", "X,Y[,Z]", "a point source", .vector = &plot->ideal.source.position,
         .given = &plot->has_source},
        {"plane", "X,Y[,Z]", "a plane wave that travels this way", .vector = &command->plane,
         .given = &command->has_plane},
        {"method", "NAME", "how the loudspeakers make the wave (default wfs)",
         .text = &command->method},
        {"bed", NULL, "mix the plane wave for a bed, and play that", .flag = &command->has_bed},
        {"filters", "FILE", "play these filters, and compare them with the source",
         .text = &command->filters},
        {"response", "X,Y,Z=FILE", "a seat in a measured room, for the response plot",
         .repeated = &command->response_values},
        {"frequency", "HZ", "of the field, the middle of the octave or the top of the impulse",
         .number = &plot->frequency, .low = 20, .high = 16000},
        {"seats", "X,Y:X,Y...", "the seats of a response, or the ends of a wavefront's row",
         .text = &command->seats},
        {"area", "X,Y:X,Y", "corners of the part of the plan to show", .text = &command->area},
        {"height", "Z", "of the listeners (default: the reference's)", .number = &plot->height,
         .low = -MAX_COORDINATE, .high = MAX_COORDINATE, .given = &command->has_height},
        {"arrows", NULL, "add intensity arrows to the field", .flag = &plot->arrows},
        {"csv", "FILE", "also save the numbers", .text = &command->csv},
        {0},
    };
    const Usage usage = {"plot", "PLOT [KEY=VALUE...]", summary, options};
    return options_parse(&usage, argc, argv, status);
}

int plot_main(int argc, char **argv)
{
    const char *responses[MAX_SEATS];
    PlotCommand command = {
        .response_values = {responses, 0, MAX_SEATS},
        .plot.ideal = {.acoustics = acoustics_default(), .source = source_default()}};
    int status = 0;
    if (!parse(&command, &argc, argv, &status)) {
        return status;
    }
    Error error;
    if (!choose_kind(&command, argc > 1 ? argv[1] : NULL, &error) ||
        !check_options(&command, &error) || !make_source(&command, argv + 2, argc - 2, &error)) {
        return report_error(&error, EXIT_USAGE);
    }
    Layout *layout = layout_read(command.layout, &error);
    if (!layout || !preview_method_suits(layout, command.plot.ideal.source.method, &error) ||
        !place_view(&command, layout, &error) || !read_responses(&command, layout, &error) ||
        !read_filters(&command, layout, &error)) {
        status = report_error(&error, EXIT_USAGE);
    } else if (!run(&command, &error)) {
        status = report_error(&error, EXIT_FAILED);
    }
    for (int i = 0; i < MAX_SEATS; i++) {
        free(command.responses[i]);
    }
    shared_drop(command.plot.filters);
    layout_free(layout);
    return status;
}
