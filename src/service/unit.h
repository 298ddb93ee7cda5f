/* What the long-running commands share as the main process of a systemd unit. */
#pragma once

#include "base/note.h"

#include <jack/types.h>

/* Call it before any thread starts. From then on SIGTERM and SIGINT reach only unit_pause(). */
void unit_start(void);

/* Sleeps. False if the unit is to stop. */
bool unit_pause(double seconds);

/* For a command that is waiting for what its options name: true once the file that holds them has
 * been edited. It should then exit, so that systemd starts it with the new ones. */
bool unit_options_changed(void);

/* Says why there is no sound: in the journal, in the unit's status, and through the note in wfsd's
 * status. It is logged only if the note held something else, also after a restart. */
void unit_report(NoteKind note, const char *cause);

/* Withdraws that, and gives the unit's status. */
void unit_report_well(NoteKind note, const char *status);

/* Never starts a server, and prints nothing. `server` may be NULL. NULL if there is none yet. */
jack_client_t *unit_open_jack(const char *name, const char *server);
