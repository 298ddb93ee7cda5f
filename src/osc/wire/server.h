/* The OSC sockets: UDP ports and multicast groups, and TCP ports with their clients. Nothing here
 * waits for a peer. */
#pragma once

#include "osc/wire/message.h"
#include "osc/wire/peer.h"

enum { MAX_TCP_CLIENTS = 32 };

typedef struct Server Server;

typedef struct {
    Peer sender;
    const uint8_t *bytes; /* they last until the next server_next() */
    size_t size;
    Error refusal;
} Arrival;

typedef enum {
    SERVER_EMPTY,   /* nothing is waiting */
    SERVER_BUSY,    /* some work was done, but no packet came of it */
    SERVER_PACKET,  /* from an allowed sender */
    SERVER_REFUSED, /* a sender was turned away, and is owed no answer */
} ServerResult;

/* With no port open. NULL without memory or descriptors. */
Server *server_new(void);
void server_free(Server *server);

/* Opens and closes ports to match, and takes the allow-list. On failure the old ones hold. */
bool server_configure(Server *server, const OscConfig *config, Error *error);

/* Readable while something waits. */
int server_fd(const Server *server);

/* One step of work. Sockets take turns, so a flood on one does not starve the rest. */
ServerResult server_next(Server *server, Arrival *arrival);

/* Dropped if the peer's socket has closed or the peer does not read. */
void server_send(Server *server, const Peer *peer, const Message *message);

bool server_reaches(const Server *server, const Peer *peer);
int server_client_count(const Server *server);

/* Whether a datagram to `peer` would come back to one of our own ports. */
bool server_listens_at(const Server *server, const Peer *peer);
