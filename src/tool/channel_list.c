#include "tool/channel_list.h"

#include <stdio.h>

int channel_list_count(const ChannelList *list)
{
    int count = 0;
    for (int channel = 1; channel <= MAX_FILE_CHANNELS; channel++) {
        count += list->has[channel];
    }
    return count;
}

void channel_list_report(const ChannelList *list, const char *before, const char *after)
{
    const int count = channel_list_count(list);
    if (count == 0) {
        return;
    }
    fprintf(stderr, "%s: channel%s", before, count > 1 ? "s" : "");
    const char *separator = " ";
    for (int first = 1; first <= MAX_FILE_CHANNELS; first++) {
        if (!list->has[first]) {
            continue;
        }
        int last = first;
        while (last < MAX_FILE_CHANNELS && list->has[last + 1]) {
            last++;
        }
        fprintf(stderr, "%s%d", separator, first);
        if (last > first) {
            fprintf(stderr, "-%d", last);
        }
        separator = ", ";
        first = last;
    }
    fprintf(stderr, ". %s\n", after);
}
