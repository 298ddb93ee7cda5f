/* What other systems' dialects share: their place in the venue, and their habit of clamping. */
#pragma once

#include "model/axes.h"
#include "model/units.h"
#include "osc/dialects/routes.h"

typedef struct {
    Vec scale; /* no part is 0 */
    double rotation;
    Vec origin;
} SenderSpace;

/* The space of the request's dialect, with the defaults that follow from the layout. */
SenderSpace foreign_space(const Request *request);

Vec space_to_venue(const SenderSpace *space, Vec point);
Vec space_from_venue(const SenderSpace *space, Vec position);

/* The reference point, and the loudspeakers' mean distance from it. */
Vec venue_reference(const Show *show);
double venue_radius(const Show *show);

/* A route's tag can name `count` of the three parts of a point, from the `first` on. */
#define PARTS(first, count) (4 * (first) + (count))

/* Replaces those parts of `point` with the message's values, or answers with them. */
bool foreign_read_parts(Request *request, Vec *point);
void foreign_answer_parts(Request *request, Vec point);

/* The message's one number, clamped. */
bool foreign_read(Request *request, double low, double high, double *number);
/* The same for a gain in dB, which may be minus infinity. */
bool foreign_read_gain(Request *request, double *db);

/* As wfs_set_setting(), for a number or a flag, which is clamped. */
bool foreign_set_setting(Request *request, Change which);

/* For a route whose tag is a SourceKey, of a number or a flag. */
bool foreign_set_key(Request *request);
void foreign_get_key(Request *request);
