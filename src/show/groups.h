/* Named sets of sources. A group holds no positions: turning or scaling it moves its members by
 * the difference. */
#pragma once

#include "model/osc_config.h"

#define MIN_GROUP_SCALE 0.01 /* at 0 the members' places would be lost */
#define MAX_GROUP_SCALE 100.0

typedef struct {
    GroupConfig config;
    double rotation, scale;
    double gain_db; /* added to each member's own */
} Group;

/* Plain data. */
typedef struct {
    Group list[MAX_GROUPS];
    int count;
} Groups;

/* NULL if there is none of that name. */
Group *groups_find(Groups *groups, const char *name);

/* Sets a group's members; none removes it. New members reset its rotation and scale, but not its
 * gain. False if there is no room. */
bool groups_define(Groups *groups, const GroupConfig *config);

/* What the gains of a source's groups add up to, within the range of a gain. */
double groups_gain_db(const Groups *groups, int id);
