/* Which layouts each method can work on. */
#pragma once

#include "model/layout.h"
#include "model/source.h"

/* NULL if that array of the prepared layout suits the method. Otherwise why not, as the rest of a
 * sentence that begins with the method's name: "needs a ring, but…". */
const char *suit_array_problem(const Layout *layout, const LayoutArray *array, Method method);

/* NULL if any array suits the method; otherwise why the main one does not. */
const char *suit_problem(const Layout *layout, Method method);
