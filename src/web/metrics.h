/* The daemon's status and meters in the Prometheus text format. */
#pragma once

#include "osc/control.h"

/* The caller frees it. NULL without memory. */
char *metrics_text(const Show *show, const Control *control);
