/* The system calls that set up the server's sockets. All are non-blocking. */
#pragma once

#include "osc/wire/peer.h"

/* Lets `fd` be bound to an address that the machine does not have. It answers there once it has. */
void socket_await_address(int fd);

bool socket_address_is_absent(const Endpoint *endpoint);

/* Bound, and for TCP listening. -1 on failure. */
int socket_listen(const Endpoint *endpoint, bool await_address, Error *error);

/* Joins a multicast group on every interface that the machine has now. It may be repeated. */
void socket_join_group(int fd, const Endpoint *group);

/* While `admit` holds, a group can be bound to the port of this UDP socket. The socket itself then
 * never hears the group, so that no packet comes twice. */
void socket_admit_group(int fd, bool admit);

/* -1 if nobody waits. */
int socket_accept(int listener, SocketAddress *from);

/* Whether a stream can take `size` more bytes in one piece. */
bool socket_has_room(int fd, size_t size);

/* Whether the peer has an address of this machine. */
bool socket_host_is_local(const Peer *peer);
