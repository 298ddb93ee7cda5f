/* What machines must have in common to make one wavefront. */
#pragma once

#include "cluster/reading.h"
#include "engine/engine.h"

/* `version`, `layout` and `kernel` are hashes. */
typedef struct {
    uint32_t version, layout, rate, sources, kernel;
} Identity;

Identity identity_of(const Layout *layout, const EngineInfo *info);

/* LINK_JOINING if a follower can follow that leader, and otherwise why not. */
LinkState identity_compare(const Identity *own, const Identity *leader);
