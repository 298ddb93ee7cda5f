/* The plots of `wfs plot`. docs/plots.md describes each, and the columns of its CSV. */
#pragma once

#include "analysis/field.h"
#include "analysis/grid.h"
#include "analysis/ideal.h"
#include "analysis/interior.h"

#include <stdio.h>

enum { MAX_SEATS = 6 };

typedef struct {
    Ideal ideal;            /* the layout and the source */
    bool has_source;        /* only the layout plot does without */
    const char *bed;        /* the keys of the bed that plays the source, or NULL */
    Field *field;           /* of that source; a plot tunes it as it needs */
    const Filters *filters; /* that play in its place, or NULL */
    Field *in_room;         /* or NULL: its feeds are what each seat hears in a measured room */
    double frequency;       /* 0 lets the plot choose */
    double height;          /* z of the horizontal cut */
    Range x, y;             /* the area to show; empty ranges let the plot choose */
    Vec seats[MAX_SEATS];
    int seat_count; /* 0 lets the plot choose */
    bool arrows;

    bool svg; /* otherwise PNG */
    FILE *image;
    FILE *csv; /* may be NULL */
} Plot;

bool plot_field(const Plot *plot, Error *error);
bool plot_error(const Plot *plot, Error *error);
bool plot_seats(const Plot *plot, Error *error);
bool plot_response(const Plot *plot, Error *error);
bool plot_wavefront(const Plot *plot, Error *error); /* takes no seats, or the line's two ends */
bool plot_layout(const Plot *plot, Error *error);
