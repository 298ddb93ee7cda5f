/* What is allowed but probably not meant. Each function adds lines to a list of strings. */
#pragma once

#include "model/layout.h"
#include "model/scene.h"

#include <cJSON.h>

/* The layout is prepared. */
void advise_on_layout(const Layout *layout, cJSON *warnings);

/* Opens the scene's sound files. `layout` may be NULL. */
void advise_on_scene(const Scene *scene, const Layout *layout, cJSON *warnings);

/* The part of that which names methods that the layout does not suit. */
void advise_on_methods(const Scene *scene, const Layout *layout, cJSON *warnings);

/* Sends to arrays that the layout lacks. */
void advise_on_sends(const Scene *scene, const Layout *layout, cJSON *warnings);

/* The part about walls that cut the array, and sources beyond them. */
void advise_on_room(const Scene *scene, const Layout *layout, cJSON *warnings);

/* If source `id` starts a bed whose file has another number of channels, says so and returns the
 * bed's number. Otherwise 0. */
int advise_on_bed(const Scene *scene, int id, cJSON *warnings);

/* `origin` may be NULL. */
void advise(cJSON *warnings, const char *file, const Origin *origin, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
