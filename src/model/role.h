/* A machine's place among those that make one wavefront. */
#pragma once

typedef enum { ROLE_ALONE, ROLE_LEADER, ROLE_FOLLOWER } Role;
