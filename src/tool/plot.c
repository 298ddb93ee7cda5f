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
    {"response", plot_response, "--height --seats --response"},
    {"wavefront", plot_wavefront, "--frequency --height --seats"},
    {"layout", plot_layout, "--area"},
};

static const char summary[] =
    "Draws what the loudspeakers would do in a free field, from the engine's impulse responses.\n\n"
    "  field       the wave at one frequency, and the loudspeakers that make it\n"
    "  error       level and direction error over the audience, in one octave\n"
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
} Job;

static bool choose_kind(Job *job, const char *name, Error *error)
{
    for (size_t i = 0; name && i < sizeof kinds / sizeof *kinds; i++) {
        if (strcmp(name, kinds[i].name) == 0) {
            job->kind = &kinds[i];
            return true;
        }
    }
    error_set(error, "say which plot to draw: field, error, response, wavefront or layout");
    return false;
}

static bool check_option(const Job *job, bool given, const char *option, Error *error)
{
    return !given || strstr(job->kind->takes, option) ||
           error_set(error, "the %s plot has no use for %s; leave it out", job->kind->name, option);
}

static bool check_options(Job *job, Error *error)
{
    if (!plot_file_choose(&job->plot, "--out", job->out, error)) {
        return false;
    }
    if (job->csv && (strcmp(job->csv, job->out) == 0 || strcmp(job->csv, job->layout) == 0)) {
        return error_set(error, "--csv would overwrite \"%.200s\"; give it another name", job->csv);
    }
    return check_option(job, job->plot.frequency > 0, "--frequency", error) &&
           check_option(job, job->has_height, "--height", error) &&
           check_option(job, job->area, "--area", error) &&
           check_option(job, job->seats, "--seats", error) &&
           check_option(job, job->response_values.count > 0, "--response", error) &&
           (!job->filters || (!job->has_bed && job->kind->draw != plot_layout) ||
            error_set(error, "--filters plays one source; leave it out of this plot")) &&
           (!job->response_values.count || (!job->seats && !job->has_height) ||
            error_set(error, "--response gives the seats; leave out --seats and --height")) &&
           check_option(job, job->plot.arrows, "--arrows", error);
}

static bool take_keys(Job *job, char **words, int count, Error *error)
{
    for (int i = 0; i < count; i++) {
        char *value = strchr(words[i], '=');
        if (!value) {
            return error_set(error, "unexpected \"%.200s\"; a source key is written as width=0.3",
                             words[i]);
        }
        *value++ = '\0';
        if (!plot_set_key(&job->plot.ideal.source, words[i], value, error)) {
            return false;
        }
        job->plot.has_source |= source_key(words[i]) == KEY_POSITION;
    }
    return true;
}

static bool make_source(Job *job, char **words, int count, Error *error)
{
    Source *source = &job->plot.ideal.source;
    if (job->has_plane && job->plot.has_source) {
        return error_set(error, "a plane wave has no position; give --position or --plane");
    }
    if (job->has_plane) {
        source->type = SOURCE_PLANE;
        source->direction = job->plane;
    }
    if (job->has_bed) {
        job->plot.bed = job->bed.keys;
        job->plot.has_source = true;
        if (vec_length(job->plane) == 0 || job->method) {
            return error_set(error, "--bed plays a plane wave by its own method; give --plane X,Y "
                                    "and no --method");
        }
        return plot_bed_read(&job->bed, words, count, job->plane, error);
    }
    if ((job->method && !plot_set_key(source, "method", job->method, error)) ||
        !take_keys(job, words, count, error)) {
        return false;
    }
    if (source->type != SOURCE_POINT && vec_length(source->direction) == 0) {
        return error_set(error, "%s needs a direction to travel in, as in --plane 0,-1",
                         source->type == SOURCE_PLANE ? "a plane wave" : "a bed's channel");
    }
    job->plot.has_source |= source->type != SOURCE_POINT;
    return job->plot.has_source || job->kind->draw == plot_layout ||
           error_set(error, "the %s plot needs a source: --position X,Y or --plane X,Y",
                     job->kind->name);
}

static bool place_view(Job *job, const Layout *layout, Error *error)
{
    Plot *plot = &job->plot;
    plot->ideal.layout = layout;
    plot->height = job->has_height ? plot->height : layout->reference.z;
    if ((job->seats && !plot_set_seats(plot, job->seats, error)) ||
        (job->area && !plot_set_area(plot, job->area, error))) {
        return false;
    }
    const bool is_row =
        plot->seat_count == 2 && vec_distance(plot->seats[0], plot->seats[1]) >= 0.1;
    return job->kind->draw != plot_wavefront || !job->seats || is_row ||
           error_set(error, "--seats: give the two ends of a row at least 0.1 m long, as -2,0:2,0");
}

static bool read_responses(Job *job, const Layout *layout, Error *error)
{
    ResponseFiles *files = &job->response_files;
    bool ok = response_files_parse(files, "--response", &job->response_values, layout, error) &&
              response_files_spared(files, job->out, error) &&
              (!job->csv || response_files_spared(files, job->csv, error));
    for (int i = 0; ok && i < files->count; i++) {
        job->responses[i] = response_files_read(files, i, layout, error);
        job->plot.seats[job->plot.seat_count++] = files->microphones[i];
        ok = job->responses[i];
    }
    job->rate = files->rate ? files->rate : FEED_RATE;
    return ok;
}

static bool read_filters(Job *job, const Layout *layout, Error *error)
{
    if (!job->filters) {
        return true;
    }
    job->plot.filters = filters_read_for(job->filters, job->rate, layout->geometry.channels, error);
    return job->plot.filters && output_name_differs(job->out, job->filters, error) &&
           (!job->csv || output_name_differs(job->csv, job->filters, error));
}

static bool draw_and_save(Job *job, Error *error)
{
    Plot *plot = &job->plot;
    MemoryFile image = {0};
    MemoryFile csv = {0};
    plot->image = memory_file_open(&image);
    plot->csv = job->csv ? memory_file_open(&csv) : NULL;
    error_set(error, "out of memory");
    const bool drawn = plot->image && (plot->csv || !job->csv) && job->kind->draw(plot, error);
    const bool saved = memory_file_close(&image, drawn, job->out, error);
    return memory_file_close(&csv, saved, job->csv, error);
}

static bool run(Job *job, Error *error)
{
    if (job->kind->draw == plot_layout) {
        return draw_and_save(job, error);
    }
    const Ideal *ideal = &job->plot.ideal;
    const FeedSource source = {ideal->source, 1, job->plot.filters};
    Feeds *feeds = feeds_measure_mix(ideal->layout, &ideal->acoustics,
                                     job->has_bed ? job->bed.sources : &source,
                                     job->has_bed ? job->bed.count : 1, job->rate, error);
    const int measured = job->response_files.count;
    Feeds *heard = feeds && measured
                       ? feeds_in_room(feeds, job->plot.seats, job->responses, measured, error)
                       : NULL;
    bool ok = feeds && (heard || !measured);
    if (ok) {
        job->plot.field = field_new(feeds);
        job->plot.in_room = heard ? field_new(heard) : NULL;
        ok = job->plot.field && (job->plot.in_room || !heard) ? draw_and_save(job, error)
                                                              : error_set(error, "out of memory");
    }
    field_free(job->plot.in_room);
    field_free(job->plot.field);
    feeds_free(heard);
    feeds_free(feeds);
    return ok;
}

static bool parse(Job *job, int *argc, char **argv, int *status)
{
    Plot *plot = &job->plot;
    const Option options[] = {
        {"layout", "FILE", "the venue", .text = &job->layout, .required = true},
        {"out", "FILE", "the picture: .png or .svg", .text = &job->out, .required = true},
        {"position", "X,Y[,Z]", "a point source", .vector = &plot->ideal.source.position,
         .given = &plot->has_source},
        {"plane", "X,Y[,Z]", "a plane wave that travels this way", .vector = &job->plane,
         .given = &job->has_plane},
        {"method", "NAME", "how the loudspeakers make the wave (default wfs)",
         .text = &job->method},
        {"bed", NULL, "mix the plane wave for a bed, and play that", .flag = &job->has_bed},
        {"filters", "FILE", "play these filters, and compare them with the source",
         .text = &job->filters},
        {"response", "X,Y,Z=FILE", "a seat in a measured room, for the response plot",
         .repeated = &job->response_values},
        {"frequency", "HZ", "of the field, the middle of the octave or the top of the impulse",
         .number = &plot->frequency, .low = 20, .high = 16000},
        {"seats", "X,Y:X,Y...", "the seats of a response, or the ends of a wavefront's row",
         .text = &job->seats},
        {"area", "X,Y:X,Y", "corners of the part of the plan to show", .text = &job->area},
        {"height", "Z", "of the listeners (default: the reference's)", .number = &plot->height,
         .low = -MAX_COORDINATE, .high = MAX_COORDINATE, .given = &job->has_height},
        {"arrows", NULL, "add intensity arrows to the field", .flag = &plot->arrows},
        {"csv", "FILE", "also save the numbers", .text = &job->csv},
        {0},
    };
    const Usage usage = {"plot", "PLOT [KEY=VALUE...]", summary, options};
    return options_parse(&usage, argc, argv, status);
}

int plot_main(int argc, char **argv)
{
    const char *responses[MAX_SEATS];
    Job job = {.response_values = {responses, 0, MAX_SEATS},
               .plot.ideal = {.acoustics = acoustics_default(), .source = source_default()}};
    int status = 0;
    if (!parse(&job, &argc, argv, &status)) {
        return status;
    }
    Error error;
    if (!choose_kind(&job, argc > 1 ? argv[1] : NULL, &error) || !check_options(&job, &error) ||
        !make_source(&job, argv + 2, argc - 2, &error)) {
        return report_error(&error, EXIT_USAGE);
    }
    Layout *layout = layout_read(job.layout, &error);
    if (!layout || !preview_method_suits(layout, job.plot.ideal.source.method, &error) ||
        !place_view(&job, layout, &error) || !read_responses(&job, layout, &error) ||
        !read_filters(&job, layout, &error)) {
        status = report_error(&error, EXIT_USAGE);
    } else if (!run(&job, &error)) {
        status = report_error(&error, EXIT_FAILED);
    }
    for (int i = 0; i < MAX_SEATS; i++) {
        free(job.responses[i]);
    }
    shared_drop(job.plot.filters);
    layout_free(layout);
    return status;
}
