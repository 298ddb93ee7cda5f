#include "engine/cluster/link.h"

bool link_init(Link *link, const Layout *layout, const EngineInfo *info)
{
    link->identity = identity_of(layout, info);
    link->control_ports = wire_control_ports(info->sources);
    link->ports = info->link_ports;
    link->channels = layout->geometry.channels;
    link->rows = lanes_alloc(link->ports, sizeof(Row));
    link->poses = lanes_alloc(info->sources, sizeof(Pose));
    link->desks = lanes_alloc(link->channels, sizeof(DeskSettings));
    return score_init(&link->score, info->sources, link->channels) && link->rows && link->poses &&
           link->desks;
}

void link_release(Link *link)
{
    score_release(&link->score);
    free(link->rows);
    free(link->poses);
    free(link->desks);
}

void link_set_desk(Link *link, Outputs *outputs, int channel, const Moment *now)
{
    DeskSettings *was = &link->desks[channel - 1];
    DeskSettings is;
    record_unpack(&form_desk, &link->score.records[link->score.desks + channel - 1], &is);
    for (int i = 0; i < DESK_KINDS; i++) {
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
