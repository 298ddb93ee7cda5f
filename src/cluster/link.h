/* What a leader and a follower both keep. */
#pragma once

#include "cluster/shared_state.h"

typedef struct {
    Identity identity;
    int control_ports, ports;
    Row *rows; /* by port: the tick on its way */
    Packet packet;
    SharedState shared;
    Pose *poses;               /* by source: what every machine renders */
    SpeakerSettings *speakers; /* by channel of the layout: what the outputs have been told */
    int channels;
} ClusterLink;

/* The ports for control, and one for each track. */
int link_port_count(int sources, int tracks);

/* False without memory; release it either way. */
bool link_init(ClusterLink *link, const Layout *layout, const EngineInfo *info);
void link_release(ClusterLink *link);

/* Real-time safe. Tells the outputs how the shared settings of `channel` have changed, in the tick
 * that starts at now->frame. */
void link_set_speaker(ClusterLink *link, Outputs *outputs, int channel, const Moment *now);
