/* How the show is controlled: where OSC listens, whom it trusts, and how other systems' spaces lie
 * in the venue. Plain data. */
#pragma once

#include "base/error.h"
#include "model/bounds.h"
#include "model/vec.h"

#include <limits.h>
#include <stdint.h>

enum {
    MAX_OSC_PORTS = 16,
    MAX_OSC_NETWORKS = 32,
    MAX_GROUPS = 32,
    GROUP_NAME_BYTES = 33,
    DS100_AREAS = 4,
    DEFAULT_OSC_PORT = 4001,
};

/* An IPv6 address. One of IPv4 is held in its mapped form, ::ffff:a.b.c.d. */
typedef struct {
    uint8_t bytes[16];
} IpAddress;

typedef struct {
    IpAddress host;
    int port;
    bool tcp; /* in place of UDP */
} Endpoint;

typedef struct {
    IpAddress base;
    int bits; /* of the 128 that must match */
} Network;

typedef enum {
    DIALECT_ADM,
    DIALECT_DS100,
    DIALECT_SPATGRIS,
    DIALECT_WONDER,
    DIALECT_COUNT
} Dialect;

/* "adm", "ds100", "spatgris", "wonder" */
extern const char *const dialect_names[DIALECT_COUNT];

/* A sender's point is scaled, then turned, then moved. */
typedef struct {
    Vec scale;       /* metres to a unit; a negative part mirrors; a part of 0 takes the default */
    double rotation; /* degrees to the left */
    Vec offset;      /* metres; for ADM-OSC and SpatGRIS, from the reference point */
    int reply_port;  /* where UDP replies go on the sender's host; 0 for the port it sent from */
} DialectConfig;

/* The rectangle that a DS100 mapping area spans, in the DS100's metres. With `from` equal to `to`
 * it is a square round the reference point. */
typedef struct {
    Vec from, to; /* at 0, 0 and at 1, 1 */
    bool swap;    /* its x runs along the DS100's y, and its y along x */
} Area;

typedef struct {
    char name[GROUP_NAME_BYTES];
    bool members[MAX_SOURCES]; /* source N is at N - 1 */
} GroupConfig;

typedef struct {
    Endpoint ports[MAX_OSC_PORTS];
    int port_count;
    bool await_addresses;            /* a port may be on an address that has yet to come */
    Network allow[MAX_OSC_NETWORKS]; /* loopback is always allowed */
    int allow_count;
    DialectConfig dialects[DIALECT_COUNT];
    Area areas[DS100_AREAS];
    GroupConfig groups[MAX_GROUPS];
    int group_count;
    char sounds[PATH_MAX]; /* the folder of files that messages may choose; empty for none */
    char scenes[PATH_MAX]; /* the folder of cues and recordings; empty for none */
} OscConfig;

/* UDP on 127.0.0.1:4001, and each dialect's usual reply port. */
OscConfig osc_config_default(void);

/* "127.0.0.1:4001", "[::1]:4001", "localhost:4001", or "4001" for loopback. Leaves `tcp` false.
 * No name is looked up, so nothing here can wait for the network. */
bool endpoint_parse(const char *text, Endpoint *endpoint, Error *error);

/* "192.168.1.0/24", "fd00::/8", or one address. */
bool network_parse(const char *text, Network *network, Error *error);
bool network_contains(const Network *network, const IpAddress *address);

bool ip_is_v4(const IpAddress *address);
bool ip_is_any(const IpAddress *address); /* 0.0.0.0 or :: */
bool ip_is_loopback(const IpAddress *address);
bool ip_is_multicast(const IpAddress *address);

/* Letters, digits, "-" and "_": it becomes part of an OSC address. */
bool group_name_check(const char *name, Error *error);
