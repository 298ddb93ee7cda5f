#include "osc/wire/peer.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

enum { V4_AT = 12 };

SocketAddress socket_address(const Endpoint *endpoint, uint32_t scope)
{
    SocketAddress address = {0};
    const uint16_t port = htons((uint16_t)endpoint->port);
    if (ip_is_v4(&endpoint->host)) {
        struct sockaddr_in v4 = {.sin_family = AF_INET, .sin_port = port};
        memcpy(&v4.sin_addr, endpoint->host.bytes + V4_AT, sizeof v4.sin_addr);
        address.size = sizeof v4;
        memcpy(&address.storage, &v4, sizeof v4);
    } else {
        struct sockaddr_in6 v6 = {
            .sin6_family = AF_INET6, .sin6_port = port, .sin6_scope_id = scope};
        memcpy(&v6.sin6_addr, endpoint->host.bytes, sizeof v6.sin6_addr);
        address.size = sizeof v6;
        memcpy(&address.storage, &v6, sizeof v6);
    }
    return address;
}

Peer peer_from_address(const SocketAddress *address, bool tcp, uint64_t socket)
{
    Peer peer = {.endpoint.tcp = tcp, .socket = socket};
    if (address->storage.ss_family == AF_INET) {
        struct sockaddr_in v4;
        memcpy(&v4, &address->storage, sizeof v4);
        memset(peer.endpoint.host.bytes + V4_AT - 2, 0xff, 2);
        memcpy(peer.endpoint.host.bytes + V4_AT, &v4.sin_addr, sizeof v4.sin_addr);
        peer.endpoint.port = ntohs(v4.sin_port);
    } else {
        struct sockaddr_in6 v6;
        memcpy(&v6, &address->storage, sizeof v6);
        memcpy(peer.endpoint.host.bytes, &v6.sin6_addr, sizeof v6.sin6_addr);
        peer.endpoint.port = ntohs(v6.sin6_port);
        peer.scope = v6.sin6_scope_id;
    }
    return peer;
}

bool endpoint_same(const Endpoint *a, const Endpoint *b)
{
    return a->port == b->port && a->tcp == b->tcp &&
           memcmp(a->host.bytes, b->host.bytes, sizeof a->host.bytes) == 0;
}

void endpoint_describe(const Endpoint *endpoint, char *text)
{
    const bool v4 = ip_is_v4(&endpoint->host);
    char host[INET6_ADDRSTRLEN] = "";
    inet_ntop(v4 ? AF_INET : AF_INET6, endpoint->host.bytes + (v4 ? V4_AT : 0), host, sizeof host);
    snprintf(text, PEER_TEXT_BYTES, "%s%s%s:%d%s", v4 ? "" : "[", host, v4 ? "" : "]",
             endpoint->port, endpoint->tcp ? " (TCP)" : "");
}
