#include "show/groups.h"

#include <string.h>

Group *groups_find(Groups *groups, const char *name)
{
    for (int i = 0; i < groups->count; i++) {
        if (strcmp(groups->list[i].config.name, name) == 0) {
            return &groups->list[i];
        }
    }
    return NULL;
}

bool groups_define(Groups *groups, const GroupConfig *config)
{
    Group *group = groups_find(groups, config->name);
    if (!memchr(config->members, true, sizeof config->members)) {
        if (group) {
            *group = groups->list[--groups->count];
        }
        return true;
    }
    if (group && memcmp(group->config.members, config->members, sizeof config->members) == 0) {
        return true;
    }
    if (!group && groups->count == MAX_GROUPS) {
        return false;
    }
    group = group ? group : &groups->list[groups->count++];
    *group = (Group){.config = *config, .scale = 1};
    return true;
}
