/* Every address that is understood. Each list ends with a zeroed route. */
#pragma once

#include "osc/request.h"

extern const Route wfs_source_routes[], wfs_playback_routes[], wfs_group_routes[],
    wfs_output_routes[], wfs_array_routes[], wfs_cue_routes[], wfs_room_routes[],
    wfs_service_routes[];
extern const Route adm_routes[], ds100_routes[], ds100_matrix_routes[], ds100_group_routes[],
    ds100_scene_routes[], spatgris_routes[], wonder_routes[];

/* Set and answer any setting that has a Param. `which` gives its kind, index and key. */
bool wfs_set_setting(Request *request, Change which);
void wfs_get_setting(Request *request, Change which);

/* Reads "dB [seconds]" into a change. */
bool wfs_read_gain(Request *request, Change *change);

/* Sets the send of the request's source to an array. The level has been checked. */
bool wfs_change_send(Request *request, const LayoutArray *array, double db, double seconds);

/* Answers with the names that a job lists, in as many messages as it takes. */
void wfs_answer_names(Request *request, const BackgroundKind *listing);

/* Reads the values of `position`, "x y [z]", or with `glide` those of `move`, "x y z seconds
 * [easing]", into a change for source 0. */
bool wfs_read_position(Request *request, bool glide, Change *change);

/* The `name` of the request's source. */
bool wfs_set_name(Request *request);
void wfs_get_name(Request *request);

/* /wfs/scene/recall */
bool wfs_recall(Request *request);
/* The same for a checked name, with the cue's own fade. */
bool wfs_recall_named(Request *request, const char *name);
/* /wfs/scene/next if `step` is 1, and /wfs/scene/previous if it is -1. */
bool wfs_step(Request *request, int step);
void wfs_get_recalled(Request *request);

/* Accepts anything, and does nothing. */
static inline bool route_ignore(Request *request)
{
    (void)request;
    return true;
}
