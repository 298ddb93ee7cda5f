/* Short texts that the programs of the system service leave for each other, as files in the folder
 * that their units name in WFSD_NOTES. That folder is in memory, so no call waits for a disk.
 * Without the variable nothing is written, and no note is found. */
#pragma once

#include "base/error.h"

typedef enum {
    NOTE_JACK,   /* why the JACK server does not run */
    NOTE_OUTPUT, /* why a follower's interface does not play */
    NOTE_CLIENT, /* wfsd's name in JACK */
    NOTE_RELOAD, /* why the reload that SIGHUP asked for was refused; empty if it was done */
} NoteKind;

/* A reader finds the whole of the old text or of the new. */
void note_write(NoteKind kind, const char *text);
void note_remove(NoteKind kind);

/* False if there is none. */
bool note_read(NoteKind kind, Error *note);
