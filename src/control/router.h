/* Finds the routes that a message's address or pattern names, in every dialect. */
#pragma once

#include "control/request.h"

/* Runs each of them. False if there is none, or at the first that refuses. */
bool router_run(Request *request);
