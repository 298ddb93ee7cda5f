/* Keeps a copy of the files that last played, for a start at which one of them is bad. The system
 * service names a folder for it in WFSD_LAST_GOOD; without that there is no copy. For the control
 * thread; the disk is written from another. */
#pragma once

#include "daemon/setup.h"
#include "daemon/task.h"

/* Starts zeroed, but for `flags` and `task.wake`. */
typedef struct {
    const Flags *flags;
    bool wanted; /* the files have been accepted, and are not copied yet */
    Task task;
    bool unproven; /* a new copy waits for its files to play; the task's while it runs */
} LastGood;

/* The setup of the copy, with `cause` as its `replaces`. NULL if there is none. */
Setup *last_good_read(const Flags *flags, const Error *cause);

/* Call it when a setup has been accepted. */
void last_good_accept(LastGood *last_good, const Setup *setup);

/* `playing` says that the accepted setup has an engine. True while there is work in hand. */
bool last_good_run(LastGood *last_good, bool playing);

/* Waits for that work, but not for long. False if the disk does not answer. */
bool last_good_wait(LastGood *last_good, bool playing);
