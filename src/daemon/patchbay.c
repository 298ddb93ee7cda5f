#include "daemon/patchbay.h"

#include <jack/jack.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Clients that come with a new name each time must not fill the memory. */
enum { MAX_ABSENT_CONNECTIONS = 4096 };
enum { PEER_CLIENT_BYTES = 256 }; /* more than JACK2 or PipeWire allows */

typedef struct Connection {
    struct Connection *next;
    bool by_rule;      /* otherwise by hand */
    bool ruled;        /* a rule asks for it in this update */
    bool made;         /* it was in place at the last update */
    bool broken;       /* by hand */
    jack_uuid_t owner; /* of the peer, when it was made */
    char peer[];
} Connection;

struct Patchbay {
    Connection *connections[SIDE_COUNT][MAX_CHANNEL + 1];
};

/* One update, on one side. */
typedef struct {
    const Backend *backend;
    jack_client_t *client;
    Side side;
    Connection **connections;
    int first, last;
    bool ports_changed;
    int absent;
} Pass;

Patchbay *patchbay_new(void)
{
    return calloc(1, sizeof(Patchbay));
}

static void drop(Connection **place)
{
    Connection *connection = *place;
    *place = connection->next;
    free(connection);
}

void patchbay_free(Patchbay *patchbay)
{
    for (int side = 0; patchbay && side < SIDE_COUNT; side++) {
        for (int number = 1; number <= MAX_CHANNEL; number++) {
            while (patchbay->connections[side][number]) {
                drop(&patchbay->connections[side][number]);
            }
        }
    }
    free(patchbay);
}

/* NULL without memory. */
static Connection *find_or_add(Connection **list, const char *peer)
{
    for (Connection *connection = *list; connection; connection = connection->next) {
        if (strcmp(connection->peer, peer) == 0) {
            return connection;
        }
    }
    const size_t bytes = strlen(peer) + 1;
    Connection *connection = calloc(1, sizeof *connection + bytes);
    if (connection) {
        memcpy(connection->peer, peer, bytes);
        connection->next = *list;
        *list = connection;
    }
    return connection;
}

static bool is_ours(const Pass *pass, const char *port)
{
    const char *name = jack_get_client_name(pass->client);
    const size_t length = strlen(name);
    return strncmp(port, name, length) == 0 && port[length] == ':';
}

/* 0 if it ends in none. */
static int final_number(const char *port)
{
    const char *last = strrchr(port, '_');
    const long number = last ? strtol(last + 1, NULL, 10) : 0;
    return number > 0 && number <= MAX_CHANNEL ? (int)number : 0;
}

static void follow_rule(const Pass *pass, const PortRule *rule, int last)
{
    unsigned long flags = side_is_input(pass->side) ? JackPortIsOutput : JackPortIsInput;
    flags |= *rule->pattern ? 0 : JackPortIsPhysical;
    const char **peers = jack_get_ports(pass->client, *rule->pattern ? rule->pattern : NULL,
                                        JACK_DEFAULT_AUDIO_TYPE, flags);
    int number = rule->first ? rule->first : pass->first;
    for (const char **peer = peers; peer && *peer; peer++) {
        if (pass->side == SIDE_SEND || pass->side == SIDE_RECEIVE) {
            number = final_number(*peer);
        }
        if (number > last || is_ours(pass, *peer)) {
            continue;
        }
        Connection *connection =
            number >= pass->first ? find_or_add(&pass->connections[number], *peer) : NULL;
        if (connection) {
            connection->by_rule = true;
            connection->ruled = true;
        }
        number++;
    }
    jack_free(peers);
}

static void learn(const Pass *pass, int number)
{
    const jack_port_t *port = backend_port(pass->backend, pass->side, number);
    const char **peers = jack_port_get_all_connections(pass->client, port);
    for (const char **peer = peers; peer && *peer; peer++) {
        find_or_add(&pass->connections[number], *peer);
    }
    jack_free(peers);
}

static bool set_connected(const Pass *pass, const jack_port_t *port, const Connection *connection,
                          bool wanted)
{
    /* JACK unplugs the interface while it freewheels, and hangs if someone plugs it in again. */
    if (backend_state(pass->backend).freewheeling) {
        return false;
    }
    const char *from = side_is_input(pass->side) ? connection->peer : jack_port_name(port);
    const char *to = side_is_input(pass->side) ? jack_port_name(port) : connection->peer;
    return (wanted ? jack_connect : jack_disconnect)(pass->client, from, to) == 0;
}

/* Tells a client from an earlier one of the same name. 0 if JACK does not know it. */
static jack_uuid_t owner_of(const Pass *pass, const char *port)
{
    char client[PEER_CLIENT_BYTES];
    snprintf(client, sizeof client, "%.*s", (int)strcspn(port, ":"), port);
    char *text = jack_get_uuid_for_client_name(pass->client, client);
    const jack_uuid_t owner = text ? strtoull(text, NULL, 10) : 0;
    jack_free(text);
    return owner;
}

static void note_made(const Pass *pass, Connection *connection)
{
    connection->made = true;
    connection->broken = false;
    connection->owner = owner_of(pass, connection->peer);
}

/* For a connection that is missing. Its peer may have gone and come back between two updates. */
static bool was_broken_by_hand(const Pass *pass, const Connection *connection)
{
    return (connection->broken || (connection->made && !pass->ports_changed)) &&
           owner_of(pass, connection->peer) == connection->owner;
}

/* False if the connection is to be forgotten. */
static bool mend(Pass *pass, const jack_port_t *port, Connection *connection)
{
    if (!jack_port_by_name(pass->client, connection->peer)) {
        connection->made = false;
        return !connection->by_rule && ++pass->absent <= MAX_ABSENT_CONNECTIONS;
    }
    if (connection->by_rule && !connection->ruled) {
        set_connected(pass, port, connection, false);
        return false;
    }
    if (jack_port_connected_to(port, connection->peer)) {
        if (!connection->made || connection->broken) {
            note_made(pass, connection);
        }
    } else if (was_broken_by_hand(pass, connection)) {
        connection->broken = true;
    } else if (set_connected(pass, port, connection, true)) {
        note_made(pass, connection);
    } else {
        connection->made = connection->broken = false;
    }
    connection->ruled = false;
    return connection->by_rule || !connection->broken;
}

/* Returns how many ports are connected. */
static int update_side(Pass *pass, const PortRules *rules)
{
    for (int i = 0; i < rules->count; i++) {
        const int end = i + 1 < rules->count ? rules->rules[i + 1].first - 1 : pass->last;
        follow_rule(pass, &rules->rules[i], end < pass->last ? end : pass->last);
    }
    int connected = 0;
    for (int number = pass->first; number <= pass->last; number++) {
        const jack_port_t *port = backend_port(pass->backend, pass->side, number);
        learn(pass, number);
        bool made = false;
        for (Connection **place = &pass->connections[number]; *place;) {
            if (mend(pass, port, *place)) {
                made = made || ((*place)->made && !(*place)->broken);
                place = &(*place)->next;
            } else {
                drop(place);
            }
        }
        connected += made;
    }
    return connected;
}

int patchbay_update(Patchbay *patchbay, const Backend *backend, const JackConfig *config,
                    const Renderer *renderer, bool ports_changed)
{
    const PortRules *rules[SIDE_COUNT] = {&config->inputs, &config->link, &config->monitor,
                                          &config->outputs, &config->link};
    int connected[SIDE_COUNT] = {0};
    for (int side = 0; side < SIDE_COUNT; side++) {
        const Ports *ports = &renderer->sides[side];
        Pass pass = {.backend = backend,
                     .client = backend_client(backend),
                     .side = side,
                     .connections = patchbay->connections[side],
                     .first = ports->first,
                     .last = ports->first + ports->count - 1,
                     .ports_changed = ports_changed};
        connected[side] = ports->count > 0 ? update_side(&pass, rules[side]) : 0;
    }
    return connected[SIDE_OUTPUT];
}
