/* Who sent a packet, and so where its answers go. */
#pragma once

#include "model/osc_config.h"

#include <sys/socket.h>

enum { PEER_TEXT_BYTES = 64 };

typedef struct {
    Endpoint endpoint;
    uint32_t scope;  /* the interface of a link-local IPv6 address */
    uint64_t socket; /* which of ours it talks to; never used twice; 0 for none */
} Peer;

typedef struct {
    struct sockaddr_storage storage;
    socklen_t size;
} SocketAddress;

SocketAddress socket_address(const Endpoint *endpoint, uint32_t scope);
Peer peer_from_address(const SocketAddress *address, bool tcp, uint64_t socket);

bool endpoint_same(const Endpoint *a, const Endpoint *b);

/* "127.0.0.1:4001" or "[::1]:4001 (TCP)", in PEER_TEXT_BYTES. */
void endpoint_describe(const Endpoint *endpoint, char *text);
