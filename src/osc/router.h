/* Finds the routes that a message's address or pattern names, in every dialect. */
#pragma once

#include "osc/request.h"

typedef struct {
    const Route *routes;
    Dialect dialect; /* DIALECT_COUNT for /wfs */
} RouteTable;

/* Ends with a zeroed entry. */
extern const RouteTable route_tables[];

/* Runs each of them. False if there is none, or at the first that refuses. */
bool router_run(Request *request);
