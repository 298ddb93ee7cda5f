/* The UDP conversation of `wfs ctl` with one daemon. */
#pragma once

#include "osc/wire/message.h"
#include "osc/wire/peer.h"

typedef struct {
    int fd;
    char name[PEER_TEXT_BYTES];
    uint8_t packet[MAX_PACKET_BYTES];
    Decoded reply;
    bool absent; /* the host has said that nothing listens on the port */
} Link;

/* `target` is HOST:PORT or a port, and the host may be a name. */
bool link_open(Link *link, const char *target, Error *error);
void link_close(Link *link);

bool link_send(Link *link, const Message *message, Error *error);

/* The next message, which lasts until the next call. NULL if none came within `seconds`. */
const Message *link_receive(Link *link, double seconds);
