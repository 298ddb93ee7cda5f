/* What `wfs calibrate` found, in words. */
#pragma once

#include "analysis/calibrate/survey.h"

/* To stderr. */
void calibrate_report(const Survey *survey);
