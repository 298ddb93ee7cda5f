#include "show/groups.h"

#include "model/units.h"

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
    const double gain_db = group ? group->gain_db : 0;
    group = group ? group : &groups->list[groups->count++];
    *group = (Group){.config = *config, .scale = 1, .gain_db = gain_db};
    return true;
}

double groups_gain_db(const Groups *groups, int id)
{
    double sum = 0;
    for (const Group *group = groups->list; group < groups->list + groups->count; group++) {
        if (!group->config.members[id - 1]) {
            continue;
        }
        if (group->gain_db <= MIN_GAIN_DB) {
            return MIN_GAIN_DB;
        }
        sum += group->gain_db;
    }
    return clamp(sum, MIN_GAIN_DB, MAX_GAIN_DB);
}
