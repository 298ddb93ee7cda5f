/* What a leader and a follower both keep. */
#pragma once

#include "engine/cluster/score.h"

typedef struct {
    Identity identity;
    int control_ports, ports;
    Row *rows; /* by port: the tick on its way */
    Packet packet;
    Score score;
    Pose *poses;         /* by source: what every machine renders */
    DeskSettings *desks; /* by channel of the layout: what the outputs have been told */
    int channels;
} Link;

/* False without memory; release it either way. */
bool link_init(Link *link, const Layout *layout, const EngineInfo *info);
void link_release(Link *link);

/* Real-time safe. Tells the outputs how the score's desk for `channel` has changed, in the tick
 * that starts at now->frame. */
void link_set_desk(Link *link, Outputs *outputs, int channel, const Moment *now);
