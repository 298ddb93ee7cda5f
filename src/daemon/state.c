#include "daemon/state.h"

#include "base/clock.h"
#include "daemon/log.h"
#include "daemon/state_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The least time between writes: after a change, and when only the clock has moved. */
#define CHANGE_SECONDS 0.4
#define CLOCK_SECONDS 0.8
#define END_SECONDS 5.0

/* A state up to this size is written whole even when only the clock has moved. */
enum { SMALL_BYTES = 2048, WAIT_MICROSECONDS = 1000 };

void state_restore(State *state, const char *path, Show *show)
{
    Error cause;
    Error aside;
    snprintf(state->path, sizeof state->path, "%s", path);
    if (!*path || access(path, F_OK) != 0) {
        return;
    }
    if (state_file_read(path, show, &cause)) {
        log_line(LOG_NOTICE,
                 "restored the show from %s; to start afresh, stop wfsd and then delete that file",
                 path);
    } else if (state_file_set_aside(path, &aside)) {
        log_line(LOG_ERR, "the state was not restored, and is set aside as %s: %s", aside.text,
                 cause.text);
    } else {
        /* The show goes on, but must not write over what it could not read. */
        error_set(&aside, "no state is kept: %s; it cannot be set aside either: %s", cause.text,
                  strerror(errno));
        log_once(LOG_ERR, &state->trouble, aside.text);
        *state->path = '\0';
    }
}

static bool write_show(BackgroundJob *job)
{
    State *state = job->context;
    return job->input ? state_file_write(state->path, job->input, &state->bytes, &job->error)
                      : error_set(&job->error, "out of memory");
}

/* The input is the seconds since the last copy. */
static bool write_clock(BackgroundJob *job)
{
    const State *state = job->context;
    const double *later = job->input;
    return later ? state_file_write_clock(state->path, state->saved, *later, &job->error)
                 : error_set(&job->error, "out of memory");
}

static void report(BackgroundJob *job)
{
    State *state = job->context;
    if (!job->ok) {
        Error line;
        error_set(&line, "cannot save the state, so the last good one is kept: %s",
                  job->error.text);
        log_once(LOG_ERR, &state->trouble, line.text);
    } else if (*state->trouble.text) {
        log_line(LOG_NOTICE, "the state is being saved again");
        log_over(&state->trouble);
    }
}

static SavedShow *copy_show(State *state, Show *show)
{
    if (state->recalled != show_scene(show)) {
        shared_drop(state->recalled);
        state->recalled = shared_hold(show_scene(show));
        state->events_number = (uint64_t)(1e6 * clock_wall());
    }
    SavedShow *saved = saved_show_new(show, state->events_number);
    state->revision = show_revision(show);
    state->clock = show_clock(show);
    state->moved = show_changes_with_time(show);
    state->saved = saved ? saved->saved : 0;
    return saved;
}

static void start_writing(State *state, Show *show, bool whole)
{
    static const BackgroundKind of_show = {write_show, report, .has_effect = true};
    static const BackgroundKind of_clock = {write_clock, report, .has_effect = true};
    const double later = show_clock(show) - state->clock;
    state->written_at = clock_steady();
    state->writer = background_new(whole ? &of_show : &of_clock, state);
    if (state->writer) {
        state->writer->input = whole ? copy_show(state, show) : shared_copy(&later, sizeof later);
        background_run(state->writer);
    }
}

/* Waits at most `seconds`. True once no write is running. */
static bool finish_writing(State *state, double seconds)
{
    const double deadline = clock_steady() + seconds;
    while (state->writer && !background_run(state->writer)) {
        if (clock_steady() >= deadline) {
            return false;
        }
        usleep(WAIT_MICROSECONDS);
    }
    background_drop(&state->writer);
    return true;
}

void state_run(State *state, Show *show)
{
    if (!*state->path || !finish_writing(state, 0)) {
        return;
    }
    const double age = clock_steady() - state->written_at;
    const bool unsaved =
        state->revision != show_revision(show) || state->written_at == 0 || *state->trouble.text;
    if (unsaved && age >= CHANGE_SECONDS) {
        start_writing(state, show, true);
    } else if (!unsaved && age >= CLOCK_SECONDS) {
        /* Once more after all has come to rest, so that no glide is left unfinished. */
        const bool moves = show_changes_with_time(show);
        state->written_at = clock_steady() - CHANGE_SECONDS;
        if (moves || state->moved) {
            start_writing(state, show, state->bytes <= SMALL_BYTES);
        }
        state->moved = moves;
    }
}

bool state_end(State *state, Show *show)
{
    if (*state->path && finish_writing(state, END_SECONDS)) {
        start_writing(state, show, true);
        finish_writing(state, END_SECONDS);
    }
    if (state->writer) {
        log_line(LOG_ERR, "cannot save the state: the disk of %s does not answer", state->path);
    }
    shared_drop(state->recalled);
    return !state->writer;
}
