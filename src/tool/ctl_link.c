#include "tool/ctl_link.h"

#include "base/clock.h"

#include <errno.h>
#include <math.h>
#include <netdb.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool look_up(const char *target, Endpoint *endpoint, Error *error)
{
    const char *colon = strrchr(target, ':');
    if (!colon || !endpoint_parse(colon + 1, endpoint, NULL)) {
        return error_set(error, "--osc: \"%.80s\" has no port; write HOST:4001", target);
    }
    char host[NI_MAXHOST];
    snprintf(host, sizeof host, "%.*s", (int)(colon - target), target);
    const struct addrinfo hints = {.ai_socktype = SOCK_DGRAM};
    struct addrinfo *found = NULL;
    const int result = getaddrinfo(host, NULL, &hints, &found);
    if (result != 0) {
        return error_set(error, "--osc: cannot find \"%.80s\": %s", host, gai_strerror(result));
    }
    /* Most configs listen on IPv4 alone. */
    const struct addrinfo *best = found;
    while (best->ai_family != AF_INET && best->ai_next) {
        best = best->ai_next;
    }
    SocketAddress address = {.size = best->ai_addrlen};
    memcpy(&address.storage, best->ai_addr, best->ai_addrlen);
    freeaddrinfo(found);
    endpoint->host = peer_from_address(&address, false, 0).endpoint.host;
    return true;
}

bool link_open(Link *link, const char *target, Error *error)
{
    Endpoint endpoint;
    if (!endpoint_parse(target, &endpoint, NULL) && !look_up(target, &endpoint, error)) {
        return false;
    }
    endpoint_describe(&endpoint, link->name);
    const SocketAddress address = socket_address(&endpoint, 0);
    link->fd = socket(address.storage.ss_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (link->fd < 0 ||
        connect(link->fd, (const struct sockaddr *)&address.storage, address.size) != 0) {
        error_set(error, "cannot reach %s: %s", link->name, strerror(errno));
        link_close(link);
        return false;
    }
    /* A pattern may be answered by thousands of messages at once. */
    const int buffer = 4 << 20;
    setsockopt(link->fd, SOL_SOCKET, SO_RCVBUF, &buffer, sizeof buffer);
    return true;
}

void link_close(Link *link)
{
    if (link->fd >= 0) {
        close(link->fd);
    }
}

bool link_send(Link *link, const Message *message, Error *error)
{
    const size_t size = message_encode(message, link->packet, sizeof link->packet);
    if (size == 0) {
        return error_set(error, "the message is too large");
    }
    if (send(link->fd, link->packet, size, 0) >= 0) {
        return true;
    }
    link->absent = errno == ECONNREFUSED;
    return link->absent || error_set(error, "cannot send to %s: %s", link->name, strerror(errno));
}

const Message *link_receive(Link *link, double seconds)
{
    const double deadline = clock_steady() + seconds;
    struct pollfd waiting = {.fd = link->fd, .events = POLLIN};
    while (!link->absent &&
           poll(&waiting, 1, (int)ceil(fmax(deadline - clock_steady(), 0) * 1000)) > 0) {
        const ssize_t size = recv(link->fd, link->packet, sizeof link->packet, MSG_DONTWAIT);
        link->absent = size < 0 && errno != EAGAIN;
        if (size > 0 && message_decode(link->packet, size, &link->reply, NULL)) {
            return &link->reply.message;
        }
    }
    return NULL;
}
