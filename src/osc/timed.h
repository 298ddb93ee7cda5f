/* Bundles that wait for their time tag. Shortly before one is due, its transaction is made and
 * scheduled in the show. Its answers, stores and the like follow when that has taken effect. */
#pragma once

#include "osc/bundle.h"

/* Keeps a bundle that has been checked, or refuses it. A full queue refuses whichever is due last.
 */
void timed_add(Control *control, Bundle *bundle);

/* Does what is ready, until the steady clock reaches `deadline`. */
void timed_run(Control *control, double deadline);

/* Seconds until there is something to do; infinite if nothing waits. */
double timed_next(const Control *control);

void timed_clear(Control *control);
