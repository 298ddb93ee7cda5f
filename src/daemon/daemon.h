/* wfsd's control thread: one poll loop for signals, OSC, the page, the JACK session and the state
 * file. */
#pragma once

#include "daemon/flags.h"

/* Runs until SIGTERM or SIGINT, and returns the exit status. Call it before any thread starts. */
int daemon_run(const Flags *flags);
