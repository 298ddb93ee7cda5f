/* The picture of `wfs calibrate`. */
#pragma once

#include "analysis/calibrate/survey.h"
#include "analysis/plot.h"

/* Of the plot, only the layout and the file count. */
bool survey_plot(const Plot *plot, const Survey *survey, Error *error);
