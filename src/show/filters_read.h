/* A source's filters, from their file. */
#pragma once

#include "engine/engine.h"

/* As filters_new(). Messages start with the path. */
Filters *filters_read(const char *path, double rate, Error *error);

/* The same, but only for a layout with so many channels. */
Filters *filters_read_for(const char *path, double rate, int channels, Error *error);

/* For an engine that no show feeds: reads and stages the filters of every source, or else stages
 * nothing. */
bool filters_send_scene(Engine *engine, const Scene *scene, Error *error);
