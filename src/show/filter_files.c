#include "show/filter_files.h"

#include "show/filters_read.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { WAIT_MICROSECONDS = 1000 };

/* The job's `folder` is the file's path, and its `number` the rate. */
static bool read_file(BackgroundJob *job)
{
    job->result = filters_read(job->folder, (double)job->number, &job->error);
    return job->result;
}

static const BackgroundKind reading = {.work = read_file};

static void set_problem(Show *show, int id, const char *text)
{
    FilterFile *file = &show->filter_files[id - 1];
    Error line = {""};
    if (*text) {
        error_set(&line, "source %d is silent without its filters: %s", id, text);
    }
    if (strcmp(line.text, file->problem.text) == 0) {
        return;
    }
    if (show->host.trouble) {
        show->host.trouble(&file->problem, line.text);
    }
    file->problem = line;
}

/* They start together with any sound files that are being waited for. */
static void give(Show *show, int id, const Filters *filters)
{
    const Setting file = show_setting(show, &(Change){CHANGE_FILTER_FILE, .index = id});
    const bool held = show->hold_deadline != 0;
    const Change change = {CHANGE_FILTERS, id, .sharp = held && file.change.sharp, .indirect = true,
                           .data = filters};
    show_set(show, &change, show_clock(show), held ? DELIVERY_HELD : DELIVERY_DUE, NULL);
}

static void give_silence(Show *show, int id)
{
    Filters *silent = filters_new(NULL, show->rate, NULL);
    give(show, id, silent);
    shared_drop(silent);
}

/* Sources that name one file together read it once. */
static BackgroundJob *start_reading(Show *show, const char *path)
{
    for (int i = 0; i < MAX_SOURCES; i++) {
        const FilterFile *other = &show->filter_files[i];
        if (other->job && !other->job->started && strcmp(other->job->folder, path) == 0) {
            other->job->number = (size_t)show->rate;
            return shared_hold(other->job);
        }
    }
    BackgroundJob *job = background_new(&reading, NULL);
    if (job) {
        snprintf(job->folder, sizeof job->folder, "%s", path);
        job->number = (size_t)show->rate;
    }
    return job;
}

static void follow_setting(Show *show, int id)
{
    FilterFile *file = &show->filter_files[id - 1];
    const char *path = show_data(show, CHANGE_FILTER_FILE, id);
    const int channels = engine_info(show->engine)->all_channels;
    if (path == file->path && (!path || (file->rate == show->rate && file->channels == channels))) {
        return;
    }
    const bool still_fit = file->path && file->rate == show->rate && file->channels == channels;
    shared_drop(file->path);
    shared_drop(file->job);
    file->job = NULL;
    file->path = shared_hold(path);
    file->rate = show->rate;
    file->channels = channels;
    if (!path) {
        give(show, id, NULL);
        set_problem(show, id, "");
        return;
    }
    if (!still_fit) {
        give_silence(show, id);
    }
    if (engine_info(show->engine)->role != ROLE_ALONE) {
        set_problem(show, id,
                    "a cluster cannot play them; give the source a position in their place");
        return;
    }
    file->job = start_reading(show, path);
}

static void take_result(Show *show, int id)
{
    FilterFile *file = &show->filter_files[id - 1];
    BackgroundJob *job = file->job;
    const Filters *filters = job->result;
    Error problem = job->error;
    if (job->ok && filters_suit(filters->channels, file->channels, file->path, &problem)) {
        give(show, id, filters);
        set_problem(show, id, "");
    } else {
        give_silence(show, id);
        set_problem(show, id, problem.text);
    }
    shared_drop(job);
    file->job = NULL;
}

void filter_files_run(Show *show, bool wait)
{
    if (!show->engine) {
        return;
    }
    for (int id = 1; id <= MAX_SOURCES; id++) {
        follow_setting(show, id);
    }
    for (int id = 1; id <= MAX_SOURCES; id++) {
        BackgroundJob *job = show->filter_files[id - 1].job;
        while (job && wait && !background_run(job)) {
            usleep(WAIT_MICROSECONDS);
        }
        if (job && background_run(job)) {
            take_result(show, id);
        }
    }
    engine_tidy(show->engine);
}

bool filter_files_are_ready(const Show *show)
{
    bool ready = true;
    for (int i = 0; ready && i < MAX_SOURCES; i++) {
        ready = !show->filter_files[i].job;
    }
    return ready || !show->engine;
}

void filter_files_close(Show *show)
{
    for (int id = 1; id <= MAX_SOURCES; id++) {
        FilterFile *file = &show->filter_files[id - 1];
        set_problem(show, id, "");
        shared_drop(file->path);
        shared_drop(file->job);
    }
}

const char *show_filters_problem(const Show *show, int id)
{
    return show->filter_files[id - 1].problem.text;
}
