/* The system calls that set up the server's sockets. All are non-blocking. */
#pragma once

#include "osc/wire/peer.h"

/* Bound, and for TCP listening. -1 on failure. */
int socket_listen(const Endpoint *endpoint, Error *error);

/* -1 if nobody waits. */
int socket_accept(int listener, SocketAddress *from);

/* Whether a stream can take `size` more bytes in one piece. */
bool socket_has_room(int fd, size_t size);
