#include "cluster/cluster.h"

#include "cluster/follower.h"
#include "cluster/leader.h"

const EngineRole *cluster_role(Role role)
{
    if (role == ROLE_ALONE) {
        return NULL;
    }
    return role == ROLE_LEADER ? &leader_role : &follower_role;
}

LinkReading cluster_reading(const Engine *engine)
{
    const Role role = engine_info(engine)->role;
    if (role == ROLE_ALONE) {
        return (LinkReading){0};
    }
    const void *state = engine_role_state(engine);
    return role == ROLE_LEADER ? leader_reading(state) : follower_reading(state);
}
