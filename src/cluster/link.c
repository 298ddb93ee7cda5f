#include "cluster/link.h"

int link_port_count(int sources, int tracks)
{
    return wire_control_ports(sources) + tracks;
}

bool link_init(ClusterLink *link, const Layout *layout, const EngineInfo *info)
{
    link->identity = identity_of(layout, info);
    link->control_ports = wire_control_ports(info->sources);
    link->ports = info->link_ports;
    link->channels = layout->geometry.channels;
    link->rows = lanes_alloc(link->ports, sizeof(Row));
    link->poses = lanes_alloc(info->sources, sizeof(Pose));
    link->speakers = lanes_alloc(link->channels, sizeof(SpeakerSettings));
    return shared_state_init(&link->shared, info->sources, link->channels, layout->array_count) &&
           link->rows && link->poses && link->speakers;
}

void link_release(ClusterLink *link)
{
    shared_state_release(&link->shared);
    free(link->rows);
    free(link->poses);
    free(link->speakers);
}

void link_set_speaker(ClusterLink *link, Outputs *outputs, int channel, const Moment *now)
{
    SpeakerSettings *was = &link->speakers[channel - 1];
    SpeakerSettings is;
    record_unpack(&form_speaker, &link->shared.records[link->shared.speakers + channel - 1], &is);
    for (int i = 0; i < SPEAKER_KINDS; i++) {
        if (is.values[i] == was->values[i] && is.frames[i] == was->frames[i]) {
            continue;
        }
        Change change = {CHANGE_SPEAKER_GAIN_DB + i, channel, .value.x = is.values[i]};
        if (change.kind == CHANGE_SPEAKER_TEST &&
            is.frames[i] + llround(is.values[i] * now->rate) < now->frame) {
            change.value.x = 0; /* it is over already */
        }
        const bool fresh = now->fresh && is.frames[i] <= now->frame;
        outputs_change(outputs, &change, &(Moment){is.frames[i], now->rate, fresh});
    }
    *was = is;
}
