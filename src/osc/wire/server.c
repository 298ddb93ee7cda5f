#include "osc/wire/server.h"

#include "osc/wire/slip.h"
#include "osc/wire/socket.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

enum {
    SLOTS = MAX_OSC_PORTS + MAX_TCP_CLIENTS,
    DATAGRAMS_PER_TURN = 32,
    STREAM_READS_PER_TURN = 4,
    STREAM_CHUNK_BYTES = 2048,
};

typedef struct {
    uint64_t serial; /* 0 for a free slot */
    int fd;
    Endpoint port;
    SlipReader *stream; /* a TCP client has one, */
    Peer client;        /* and this address */
} Slot;

struct Server {
    int epoll;
    OscConfig config;
    Slot slots[SLOTS];
    uint64_t serials;
    struct epoll_event ready[SLOTS];
    int ready_count, turn, steps;
    uint8_t received[MAX_PACKET_BYTES];
    uint8_t encoded[MAX_PACKET_BYTES];
    uint8_t framed[2 * MAX_PACKET_BYTES + 2];
};

Server *server_new(void)
{
    Server *server = calloc(1, sizeof *server);
    if (server) {
        server->epoll = epoll_create1(EPOLL_CLOEXEC);
    }
    if (server && server->epoll < 0) {
        free(server);
        return NULL;
    }
    return server;
}

static void close_slot(Slot *slot)
{
    if (slot->serial) {
        close(slot->fd);
        free(slot->stream);
        *slot = (Slot){0};
    }
}

void server_free(Server *server)
{
    if (server) {
        for (int i = 0; i < SLOTS; i++) {
            close_slot(&server->slots[i]);
        }
        close(server->epoll);
        free(server);
    }
}

int server_fd(const Server *server)
{
    return server->epoll;
}

/* Takes over `fd`, even when it returns NULL. */
static Slot *open_slot(Server *server, int fd, const Endpoint *port)
{
    int i = 0;
    while (i < SLOTS && server->slots[i].serial) {
        i++;
    }
    struct epoll_event event = {.events = EPOLLIN, .data.u32 = i};
    if (i == SLOTS || epoll_ctl(server->epoll, EPOLL_CTL_ADD, fd, &event) != 0) {
        close(fd);
        return NULL;
    }
    server->slots[i] = (Slot){.serial = ++server->serials, .fd = fd, .port = *port};
    return &server->slots[i];
}

static bool lists_port(const OscConfig *config, const Endpoint *port)
{
    for (int i = 0; i < config->port_count; i++) {
        if (endpoint_same(&config->ports[i], port)) {
            return true;
        }
    }
    return false;
}

static bool allows(const OscConfig *config, const Peer *peer)
{
    for (int i = 0; i < config->allow_count; i++) {
        if (network_contains(&config->allow[i], &peer->endpoint.host)) {
            return true;
        }
    }
    return ip_is_loopback(&peer->endpoint.host);
}

static bool open_port(Server *server, const Endpoint *port, Error *error)
{
    for (const Slot *slot = server->slots; slot < server->slots + SLOTS; slot++) {
        if (slot->serial && !slot->stream && endpoint_same(&slot->port, port)) {
            return true;
        }
    }
    const int fd = socket_listen(port, error);
    return fd >= 0 && (open_slot(server, fd, port) ||
                       error_set(error, "cannot watch an OSC port: %s", strerror(errno)));
}

/* Closes first, since a new port may be an old one on another address. */
static bool match_ports(Server *server, const OscConfig *config, Error *error)
{
    for (Slot *slot = server->slots; slot < server->slots + SLOTS; slot++) {
        if (!slot->stream && !lists_port(config, &slot->port)) {
            close_slot(slot);
        }
    }
    bool opened = true;
    for (int i = 0; i < config->port_count; i++) {
        opened = open_port(server, &config->ports[i], opened ? error : NULL) && opened;
    }
    return opened;
}

bool server_configure(Server *server, const OscConfig *config, Error *error)
{
    if (!match_ports(server, config, error)) {
        match_ports(server, &server->config, NULL);
        return false;
    }
    server->config = *config;
    for (Slot *slot = server->slots; slot < server->slots + SLOTS; slot++) {
        if (slot->stream && (!lists_port(config, &slot->port) || !allows(config, &slot->client))) {
            close_slot(slot);
        }
    }
    return true;
}

int server_client_count(const Server *server)
{
    int count = 0;
    for (int i = 0; i < SLOTS; i++) {
        count += server->slots[i].stream != NULL;
    }
    return count;
}

static ServerResult refuse_stranger(Arrival *arrival)
{
    error_set(&arrival->refusal, "the sender is not allowed; add its network to \"allow\" under "
                                 "\"osc\" in the config");
    return SERVER_REFUSED;
}

static ServerResult read_datagram(Server *server, const Slot *slot, Arrival *arrival)
{
    SocketAddress from = {.size = sizeof from.storage};
    const ssize_t size = recvfrom(slot->fd, server->received, sizeof server->received, 0,
                                  (struct sockaddr *)&from.storage, &from.size);
    if (size < 0) {
        return SERVER_EMPTY;
    }
    arrival->sender = peer_from_address(&from, false, slot->serial);
    arrival->size = size;
    return allows(&server->config, &arrival->sender) ? SERVER_PACKET : refuse_stranger(arrival);
}

static ServerResult accept_client(Server *server, const Slot *listener, Arrival *arrival)
{
    SocketAddress from;
    const int fd = socket_accept(listener->fd, &from);
    if (fd < 0) {
        return SERVER_EMPTY;
    }
    arrival->sender = peer_from_address(&from, true, 0);
    if (!allows(&server->config, &arrival->sender)) {
        close(fd);
        return refuse_stranger(arrival);
    }
    if (server_client_count(server) == MAX_TCP_CLIENTS) {
        close(fd);
        error_set(&arrival->refusal, "already %d TCP clients; close one", MAX_TCP_CLIENTS);
        return SERVER_REFUSED;
    }
    Slot *slot = open_slot(server, fd, &listener->port);
    if (slot) {
        slot->client = peer_from_address(&from, true, slot->serial);
        slot->stream = calloc(1, sizeof *slot->stream);
        if (!slot->stream) {
            close_slot(slot);
        }
    }
    return SERVER_BUSY;
}

static ServerResult drop_client(Slot *slot, Arrival *arrival, const char *reason)
{
    close_slot(slot);
    error_set(&arrival->refusal, "%s; the connection is closed", reason);
    return SERVER_REFUSED;
}

/* Takes from the socket only up to the end of one packet. The rest stays with the kernel, which
 * holds a fast sender back and keeps the socket readable. */
static ServerResult read_stream(Server *server, Slot *slot, Arrival *arrival)
{
    uint8_t chunk[STREAM_CHUNK_BYTES];
    const ssize_t size = recv(slot->fd, chunk, sizeof chunk, MSG_PEEK);
    if (size <= 0) {
        if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
            close_slot(slot);
        }
        return SERVER_EMPTY;
    }
    size_t used = 0;
    const SlipResult result = slip_read(slot->stream, chunk, size, &used);
    arrival->sender = slot->client;
    if (recv(slot->fd, chunk, used, 0) != (ssize_t)used) {
        return drop_client(slot, arrival, "cannot read from it");
    }
    /* No packet starts with a zero, but the length that OSC 1.0 puts before each one does. */
    if (slot->stream->size > 0 && slot->stream->frame[0] == 0) {
        return drop_client(slot, arrival,
                           "packets have a length prefix, but must be SLIP (OSC 1.1)");
    }
    /* A web page can make a browser post any bytes to this port, but only after a request line. */
    const uint8_t first = slot->stream->frame[0];
    if (slot->stream->size > 0 && first != '/' && first != '#') {
        return drop_client(slot, arrival, "it does not send OSC");
    }
    switch (result) {
    case SLIP_TOO_LARGE:
        return drop_client(slot, arrival, "a packet is larger than 64 KiB");
    case SLIP_BAD_ESCAPE:
        return drop_client(slot, arrival, "the stream is not valid SLIP");
    case SLIP_FRAME:
        arrival->size = slot->stream->size;
        memcpy(server->received, slot->stream->frame, arrival->size);
        return SERVER_PACKET;
    default:
        return SERVER_BUSY;
    }
}

static ServerResult serve(Server *server, Slot *slot, Arrival *arrival)
{
    if (!slot->serial) {
        return SERVER_EMPTY;
    }
    if (slot->stream) {
        return read_stream(server, slot, arrival);
    }
    return (slot->port.tcp ? accept_client : read_datagram)(server, slot, arrival);
}

ServerResult server_next(Server *server, Arrival *arrival)
{
    if (server->turn >= server->ready_count) {
        server->turn = 0;
        server->ready_count = epoll_wait(server->epoll, server->ready, SLOTS, 0);
        if (server->ready_count <= 0) {
            return SERVER_EMPTY;
        }
    }
    arrival->bytes = server->received;
    Slot *slot = &server->slots[server->ready[server->turn].data.u32];
    const ServerResult result = serve(server, slot, arrival);
    const int turn = slot->port.tcp ? STREAM_READS_PER_TURN : DATAGRAMS_PER_TURN;
    if (result == SERVER_EMPTY || ++server->steps >= turn) {
        server->turn++;
        server->steps = 0;
    }
    return result == SERVER_EMPTY ? SERVER_BUSY : result;
}

static const Slot *slot_of(const Server *server, const Peer *peer)
{
    for (int i = 0; peer->socket && i < SLOTS; i++) {
        if (server->slots[i].serial == peer->socket) {
            return &server->slots[i];
        }
    }
    return NULL;
}

bool server_reaches(const Server *server, const Peer *peer)
{
    return slot_of(server, peer) && allows(&server->config, peer);
}

void server_send(Server *server, const Peer *peer, const Message *message)
{
    const Slot *slot = slot_of(server, peer);
    size_t size = slot ? message_encode(message, server->encoded, sizeof server->encoded) : 0;
    if (size == 0) {
        return;
    }
    if (slot->stream) {
        /* A client that never reads loses its answers, but not its connection or its cues. */
        size = slip_write(server->encoded, size, server->framed);
        if (socket_has_room(slot->fd, size)) {
            send(slot->fd, server->framed, size, MSG_NOSIGNAL);
        }
    } else {
        const SocketAddress to = socket_address(&peer->endpoint, peer->scope);
        sendto(slot->fd, server->encoded, size, 0, (const struct sockaddr *)&to.storage, to.size);
    }
}
