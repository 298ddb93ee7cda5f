/* Remote control of a show: the OSC servers, every dialect, timed bundles, cues, subscriptions and
 * recording. It has no thread: the owner's poll loop waits for control_fd() to be readable, for at
 * most control_timeout_ms(), and then calls control_run(). */
#pragma once

#include "show/background.h"
#include "show/show.h"

typedef struct Control Control;

/* What only the program round it knows. Any member may be NULL. */
typedef struct {
    void *context;
    /* Adds the host's own fields to the status: load, xruns, JACK, the last error. */
    void (*status)(void *context, cJSON *status);
    /* The job of /wfs/reload, which gets `context`. */
    const BackgroundKind *reload;
} ControlHost;

/* Copies the config and the host, which may be NULL, and opens the ports. The show outlives it. */
Control *control_new(Show *show, const OscConfig *config, const ControlHost *host, Error *error);

/* Saves a recording that is still running. Takes NULL. */
void control_free(Control *control);

/* Takes a new config. Ports that stay keep their sockets and clients. On failure the old config
 * holds. */
bool control_configure(Control *control, const OscConfig *config, Error *error);

/* The same for the life of the control. */
int control_fd(const Control *control);

/* 0 to 1000. */
int control_timeout_ms(const Control *control);

/* Does a bounded amount of what is waiting, and runs the show. Never waits for a peer or a disk. */
void control_run(Control *control);

/* A message from inside the program. */
typedef struct {
    const char *address;
    const cJSON *values; /* an array of numbers, booleans and strings, or NULL */
} ControlCommand;

typedef enum { OUTCOME_DONE, OUTCOME_REFUSED, OUTCOME_WAITING } Outcome;

/* As if `sender` had sent them by OSC in one bundle. Unless `replies` is NULL, each answer is
 * appended to that array as {"address": …, "values": […]}. A refusal sets the error.
 *
 * `*jobs` starts as NULL. While the outcome is OUTCOME_WAITING, nothing has been done: call again
 * with the same arguments once background_run_all() is true for it. Then drop the list. */
Outcome control_command(Control *control, const char *sender, const ControlCommand *commands,
                        size_t count, cJSON *replies, BackgroundJob **jobs, Error *error);

/* What /wfs/status answers, the host's fields included. The caller deletes it. */
cJSON *control_status(const Control *control);

/* The config in force. */
const OscConfig *control_config(const Control *control);
