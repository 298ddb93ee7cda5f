#include "osc/wire/server.h"

#include "osc/wire/framing.h"
#include "osc/wire/socket.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

enum {
    SLOTS = MAX_OSC_PORTS + MAX_TCP_CLIENTS,
    DATAGRAMS_PER_TURN = 32,
    STREAM_READS_PER_TURN = 4,
    STREAM_CHUNK_BYTES = 2048,
    TIMER_EVENT = SLOTS, /* the other events carry a slot's index */
    REJOIN_SECONDS = 2,
};

typedef struct {
    uint64_t serial; /* 0 for a free slot */
    int fd;
    Endpoint port;
    FrameReader *stream; /* a TCP client has one, */
    Peer client;         /* and this address */
} Slot;

struct Server {
    int epoll;
    int timer; /* runs while there are multicast groups, to join them on new interfaces */
    OscConfig config;
    Slot slots[SLOTS];
    uint64_t serials;
    struct epoll_event ready[SLOTS];
    int ready_count, turn, steps;
    uint8_t received[MAX_PACKET_BYTES];
    uint8_t encoded[MAX_PACKET_BYTES];
    uint8_t framed[MAX_FRAME_BYTES];
};

Server *server_new(void)
{
    Server *server = calloc(1, sizeof *server);
    if (!server) {
        return NULL;
    }
    server->epoll = epoll_create1(EPOLL_CLOEXEC);
    server->timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    struct epoll_event event = {.events = EPOLLIN, .data.u32 = TIMER_EVENT};
    if (epoll_ctl(server->epoll, EPOLL_CTL_ADD, server->timer, &event) != 0) {
        server_free(server);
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
        close(server->timer);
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

static bool is_group(const Slot *slot)
{
    return slot->serial && ip_is_multicast(&slot->port.host);
}

static bool shares_udp_port(const Slot *slot, const Endpoint *port)
{
    return slot->serial && !slot->port.tcp && !port->tcp && slot->port.port == port->port;
}

/* A group may have the port of an ordinary socket, but only if that was bound first. */
static int listen_beside_others(Server *server, const Endpoint *port, bool await, Error *error)
{
    const bool group = ip_is_multicast(&port->host);
    for (Slot *slot = server->slots; slot < server->slots + SLOTS; slot++) {
        if (shares_udp_port(slot, port) && is_group(slot) && !group) {
            close_slot(slot);
        } else if (shares_udp_port(slot, port) && !is_group(slot) && group) {
            socket_admit_group(slot->fd, true);
        }
    }
    const int fd = socket_listen(port, await, error);
    for (const Slot *slot = server->slots; slot < server->slots + SLOTS; slot++) {
        if (shares_udp_port(slot, port) && !is_group(slot) && group) {
            socket_admit_group(slot->fd, false);
        }
    }
    return fd;
}

static bool open_port(Server *server, const Endpoint *port, bool await, Error *error)
{
    for (const Slot *slot = server->slots; slot < server->slots + SLOTS; slot++) {
        if (slot->serial && !slot->stream && endpoint_same(&slot->port, port)) {
            return true;
        }
    }
    const int fd = listen_beside_others(server, port, await, error);
    return fd >= 0 && (open_slot(server, fd, port) ||
                       error_set(error, "cannot watch an OSC port: %s", strerror(errno)));
}

static bool open_ports(Server *server, const OscConfig *config, bool groups, Error *error)
{
    bool opened = true;
    for (int i = 0; i < config->port_count; i++) {
        const Endpoint *port = &config->ports[i];
        if (ip_is_multicast(&port->host) == groups) {
            opened =
                open_port(server, port, config->await_addresses, opened ? error : NULL) && opened;
        }
    }
    return opened;
}

/* Also sets the timer for the next time. */
static void join_groups(const Server *server)
{
    struct itimerspec next = {0};
    for (const Slot *slot = server->slots; slot < server->slots + SLOTS; slot++) {
        if (is_group(slot)) {
            socket_join_group(slot->fd, &slot->port);
            next.it_value.tv_sec = REJOIN_SECONDS;
        }
    }
    timerfd_settime(server->timer, 0, &next, NULL);
}

/* Closes first, since a new port may be an old one on another address. */
static bool match_ports(Server *server, const OscConfig *config, Error *error)
{
    for (Slot *slot = server->slots; slot < server->slots + SLOTS; slot++) {
        if (!slot->stream && !lists_port(config, &slot->port)) {
            close_slot(slot);
        }
    }
    const bool ordinary = open_ports(server, config, false, error);
    const bool groups = open_ports(server, config, true, ordinary ? error : NULL);
    join_groups(server);
    return ordinary && groups;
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
    const FrameResult result = frame_read(slot->stream, chunk, size, &used);
    arrival->sender = slot->client;
    if (recv(slot->fd, chunk, used, 0) != (ssize_t)used) {
        return drop_client(slot, arrival, "cannot read from it");
    }
    /* A web page can make a browser post any bytes to this port, but only after a request line. */
    const uint8_t first = slot->stream->packet[0];
    const bool slip = slot->stream->framing == FRAMING_SLIP;
    if (slip && slot->stream->size > 0 && first != '/' && first != '#') {
        return drop_client(slot, arrival, "it does not send OSC");
    }
    switch (result) {
    case FRAME_TOO_LARGE:
        return drop_client(slot, arrival, "a packet is larger than 64 KiB");
    case FRAME_BAD_ESCAPE:
        return drop_client(slot, arrival, "the stream is not valid SLIP");
    case FRAME_PACKET:
        arrival->size = slot->stream->size;
        memcpy(server->received, slot->stream->packet, arrival->size);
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
    const uint32_t event = server->ready[server->turn].data.u32;
    if (event == TIMER_EVENT) {
        join_groups(server);
        server->turn++;
        return SERVER_BUSY;
    }
    Slot *slot = &server->slots[event];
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

bool server_listens_at(const Server *server, const Peer *peer)
{
    for (const Slot *slot = server->slots; slot < server->slots + SLOTS; slot++) {
        if (shares_udp_port(slot, &peer->endpoint) && !is_group(slot) &&
            (endpoint_same(&slot->port, &peer->endpoint) ||
             (ip_is_any(&slot->port.host) && socket_host_is_local(peer)))) {
            return true;
        }
    }
    return false;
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
        size = frame_write(slot->stream->framing, server->encoded, size, server->framed);
        if (socket_has_room(slot->fd, size)) {
            send(slot->fd, server->framed, size, MSG_NOSIGNAL);
        }
    } else {
        const SocketAddress to = socket_address(&peer->endpoint, peer->scope);
        sendto(slot->fd, server->encoded, size, 0, (const struct sockaddr *)&to.storage, to.size);
    }
}
