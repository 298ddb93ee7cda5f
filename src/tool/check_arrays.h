/* What `wfs check` says of each array. */
#pragma once

#include "model/layout.h"

#include <cJSON.h>

/* NULL without memory. */
cJSON *arrays_to_json(const Layout *layout);

void arrays_print(const Layout *layout);
