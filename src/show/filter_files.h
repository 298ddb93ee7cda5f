/* Reads the file that a source's CHANGE_FILTER_FILE names, off the control thread, and makes it the
 * source's CHANGE_FILTERS. Until then the source keeps its old filters, or is silent. */
#pragma once

#include "show/show_state.h"

/* Starts what needs reading for the show's engine, and takes in what has been read. With `wait`, it
 * returns once all is. */
void filter_files_run(Show *show, bool wait);
bool filter_files_are_ready(const Show *show);
void filter_files_close(Show *show);
