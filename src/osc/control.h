/* Remote control of a show: the OSC servers, every dialect, timed bundles, cues, subscriptions and
 * recording. It has no thread: the owner's poll loop waits for control_fd() to be readable, for at
 * most control_timeout_ms(), and then calls control_run(). */
#pragma once

#include "model/osc_config.h"
#include "show/show.h"

typedef struct Control Control;

/* Copies the config and opens its ports. The show outlives it. */
Control *control_new(Show *show, const OscConfig *config, Error *error);

/* Saves a recording that is still running. */
void control_free(Control *control);

/* Takes a new config. Ports that stay keep their sockets and clients. On failure the old config
 * holds. */
bool control_configure(Control *control, const OscConfig *config, Error *error);

/* The same for the life of the control. */
int control_fd(const Control *control);

/* 0 to 1000. */
int control_timeout_ms(const Control *control);

/* Does a bounded amount of what is waiting, and commits it to the engine. Never waits for a peer.
 */
void control_run(Control *control);

/* One message, as if `sender` had sent it by OSC. `values` is an array of numbers, booleans and
 * strings, or NULL. Unless `replies` is NULL, each answer is appended to that array as
 * {"address": …, "values": […]}. False, with the reason, if it was refused. */
bool control_command(Control *control, const char *sender, const char *address, const cJSON *values,
                     cJSON *replies, Error *error);

/* What /wfs/status answers, the host's fields included. The caller deletes it. Ours are "version",
 * "layout", "scene", "sources", "limited", "nonfinite", "beam_shortages", "recording", "hints" (an
 * array of sentences), and "osc": {"received", "refused", "last_refusal", "waiting", "clients",
 * "subscribers"}. */
cJSON *control_status(const Control *control);

/* The names in the scenes folder, sorted, as an array. The caller deletes it. */
cJSON *control_scene_names(const Control *control);
