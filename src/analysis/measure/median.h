/* Statistics that a few faulty loudspeakers do not move. Values that are NaN count as absent. */
#pragma once

/* All reorder the values, and give NaN if there are none. */
double quantile(double *values, int count, double share);
double median(double *values, int count);

/* The standard deviation, had the values been normal about `centre`. Overwrites them. */
double median_spread(double *values, int count, double centre);
