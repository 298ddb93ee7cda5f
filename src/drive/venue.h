/* All of a layout's arrays and its subwoofers, with their lanes numbered in one run. */
#pragma once

#include "drive/array.h"

typedef struct {
    const Layout *layout;
    /* The arrays have lanes 0 to `lanes`, one after another. The subwoofers follow, up to
     * `all_lanes`. Each is padded to a multiple of LANE_GROUP. */
    int lanes, all_lanes;
    const Speaker **speakers; /* by lane; NULL in padding */

    int array_count;
    Array *arrays[MAX_ARRAYS]; /* in the layout's order */
    const Array *main;         /* one of them, which has the venue's reference */
    Array *subwoofers;         /* NULL if there are none */

    int sharing_count;
    int sharing[MAX_ARRAYS]; /* the indices of the arrays that have the venue's reference */
    double lowest_slope; /* of their loudspeakers, seen from there: height over distance in plan, 0
                            at most */

    double crossing; /* the widest of the arrays' */
    double predelay; /* metres: lets a wave start before its source sounds */
    double lift;     /* metres: lets a high loudspeaker start before one at ear height */
} Venue;

/* The layout is prepared, and outlives the venue. NULL without memory. */
Venue *venue_new(const Layout *layout);
/* The same without the tables of the other methods, which take most of the time to build. */
Venue *venue_new_for_wfs(const Layout *layout);
void venue_free(Venue *venue);

/* A position from the venue's reference, as the law of level and time sees it: one contour alone
 * ignores height. Real-time safe. */
Vec venue_point(const Venue *venue, Vec position);
/* The same for a direction. */
Vec venue_vector(const Venue *venue, Vec direction);
