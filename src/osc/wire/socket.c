#include "osc/wire/socket.h"

#include <errno.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { RECEIVE_BUFFER_BYTES = 4 << 20, SEND_BUFFER_BYTES = 1 << 20, BACKLOG = 64 };

/* Each option only improves matters, so a refusal is no failure. */
static void set_option(int fd, int level, int option, int value)
{
    setsockopt(fd, level, option, &value, sizeof value);
}

static const char *cure(int cause)
{
    switch (cause) {
    case EADDRINUSE:
        return "; is another wfsd running? Stop it, or choose another port";
    case EADDRNOTAVAIL:
        return "; use an address of this machine, or 0.0.0.0";
    case EINVAL:
        return "; use an address or group that is not link-local";
    default:
        return "";
    }
}

void socket_await_address(int fd)
{
    /* Linux applies this to IPv6 too. */
    set_option(fd, IPPROTO_IP, IP_FREEBIND, 1);
}

bool socket_address_is_absent(const Endpoint *endpoint)
{
    const SocketAddress address = socket_address(&(Endpoint){.host = endpoint->host}, 0);
    const int fd = socket(address.storage.ss_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return false;
    }
    const bool absent = bind(fd, (const struct sockaddr *)&address.storage, address.size) != 0 &&
                        errno == EADDRNOTAVAIL;
    close(fd);
    return absent;
}

int socket_listen(const Endpoint *endpoint, bool await_address, Error *error)
{
    const SocketAddress address = socket_address(endpoint, 0);
    const int type = endpoint->tcp ? SOCK_STREAM : SOCK_DGRAM;
    const int fd = socket(address.storage.ss_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd >= 0) {
        if (address.storage.ss_family == AF_INET6) {
            set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
        }
        /* Several renderers on one machine may listen to one group. */
        if (endpoint->tcp || ip_is_multicast(&endpoint->host)) {
            set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
        }
        if (!endpoint->tcp) {
            set_option(fd, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_BYTES);
        }
        if (await_address) {
            socket_await_address(fd);
        }
        if (bind(fd, (const struct sockaddr *)&address.storage, address.size) == 0 &&
            (!endpoint->tcp || listen(fd, BACKLOG) == 0)) {
            return fd;
        }
    }
    const int cause = errno;
    char name[PEER_TEXT_BYTES];
    endpoint_describe(endpoint, name);
    error_set(error, "cannot listen for OSC on %s: %s%s", name, strerror(cause), cure(cause));
    if (fd >= 0) {
        close(fd);
    }
    return -1;
}

/* The kernel would choose one interface by its routes, and a show network often has none. */
void socket_join_group(int fd, const Endpoint *group)
{
    const int level = ip_is_v4(&group->host) ? IPPROTO_IP : IPPROTO_IPV6;
    struct group_req request = {.gr_group = socket_address(group, 0).storage};
    struct if_nameindex *interfaces = if_nameindex();
    for (const struct if_nameindex *each = interfaces; each && each->if_index; each++) {
        request.gr_interface = each->if_index;
        setsockopt(fd, level, MCAST_JOIN_GROUP, &request, sizeof request);
    }
    if (interfaces) {
        if_freenameindex(interfaces);
    }
}

void socket_admit_group(int fd, bool admit)
{
    set_option(fd, SOL_SOCKET, SO_REUSEADDR, admit);
    set_option(fd, IPPROTO_IP, IP_MULTICAST_ALL, 0);
    set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_ALL, 0);
}

bool socket_host_is_local(const Peer *peer)
{
    const SocketAddress address =
        socket_address(&(Endpoint){.host = peer->endpoint.host}, peer->scope);
    const int fd = socket(address.storage.ss_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    const bool local =
        fd >= 0 && bind(fd, (const struct sockaddr *)&address.storage, address.size) == 0;
    if (fd >= 0) {
        close(fd);
    }
    return local;
}

int socket_accept(int listener, SocketAddress *from)
{
    *from = (SocketAddress){.size = sizeof from->storage};
    const int fd = accept4(listener, (struct sockaddr *)&from->storage, &from->size,
                           SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd >= 0) {
        set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
        set_option(fd, SOL_SOCKET, SO_SNDBUF, SEND_BUFFER_BYTES);
        /* A controller that was unplugged gives up its place within a minute. */
        set_option(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
        set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, 30);
        set_option(fd, IPPROTO_TCP, TCP_KEEPINTVL, 10);
        set_option(fd, IPPROTO_TCP, TCP_KEEPCNT, 3);
    }
    return fd;
}

bool socket_has_room(int fd, size_t size)
{
    int queued = 0;
    int buffer = 0;
    socklen_t length = sizeof buffer;
    /* The kernel counts its own book-keeping against the buffer, so only a part is relied on. */
    return ioctl(fd, SIOCOUTQ, &queued) == 0 &&
           getsockopt(fd, SOL_SOCKET, SO_SNDBUF, &buffer, &length) == 0 &&
           (size_t)queued + size <= (size_t)buffer / 3;
}
