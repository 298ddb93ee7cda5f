/* The values on the command line of `wfs plot` that the option parser has no type for. */
#pragma once

#include "analysis/plot.h"

/* Sets one key of the source table from text, such as "0.5", "true", "pan" or "1,2". */
bool plot_set_key(Source *source, const char *name, const char *text, Error *error);

/* "X,Y[,Z]:X,Y[,Z]…". A seat without z is at the plot's height. */
bool plot_set_seats(Plot *plot, const char *text, Error *error);

/* "X,Y:X,Y", two opposite corners. */
bool plot_set_area(Plot *plot, const char *text, Error *error);
