/* A set of channels, for reports. */
#pragma once

#include "model/bounds.h"

#include <stdbool.h>

typedef struct {
    bool has[MAX_FILE_CHANNELS + 1]; /* by channel, from 1 */
} ChannelList;

int channel_list_count(const ChannelList *list);

/* Prints "before: channels 1-4, 9. after" as a line to stderr, unless the list is empty. */
void channel_list_report(const ChannelList *list, const char *before, const char *after);
