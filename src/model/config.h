/* How wfsd runs on one machine. docs/daemon.md describes the file. Plain data. */
#pragma once

#include "model/osc_config.h"
#include "model/role.h"

enum {
    DEFAULT_SOURCES = 16,
    MAX_PORT_RULES = 16,
    MAX_CLUSTER_DELAY = 32768, /* frames */
    PORT_PATTERN_BYTES = 256,
    CLIENT_NAME_BYTES = 61, /* what both JACK and PipeWire take, and the terminator */
};

/* Other clients' ports that match, in JACK's order, are connected to ours from number `first` on,
 * up to the next rule's `first`. */
typedef struct {
    char pattern[PORT_PATTERN_BYTES]; /* extended regular expression; empty for the interface */
    int first;                        /* a source or a channel; 0 for our lowest */
} PortRule;

typedef struct {
    PortRule rules[MAX_PORT_RULES]; /* `first` rises */
    int count;
} PortRules;

typedef struct {
    char name[CLIENT_NAME_BYTES];
    PortRules inputs, outputs, monitor;
    PortRules link; /* here each match goes to our port of the number that ends its name */
} JackConfig;

/* The headphone preview. */
typedef struct {
    bool on;
    bool has_seat; /* otherwise at the reference */
    Vec seat;
    double azimuth;
    char hrtf[PATH_MAX]; /* empty for the default */
} MonitorConfig;

typedef struct {
    Role role;
    int delay_frames; /* of this machine's outputs */
} ClusterConfig;

typedef struct {
    char listen[64]; /* "HOST:PORT"; empty for no page */
    char token[129];
    bool await_address; /* `listen` may be on an address that has yet to come */
} WebConfig;

typedef struct {
    char layout[PATH_MAX], scene[PATH_MAX], state[PATH_MAX]; /* each may be empty */
    int sources;                     /* 0: DEFAULT_SOURCES, or more if the scene has more */
    int threads;                     /* the audio thread included */
    int first_channel, last_channel; /* 0 and 0 for all */
    char kernel[16];                 /* empty for the best */
    double ceiling_db;               /* of the limiters */
    MonitorConfig monitor;
    ClusterConfig cluster;
    JackConfig jack;
    OscConfig osc;
    WebConfig web;
} Config;

/* Connected to the interface, OSC on loopback, no files and no page. */
Config config_default(void);

/* "9-16", or "9" for one channel. */
bool channel_range_parse(const char *text, int *first, int *last, Error *error);

/* Whether JACK can take this as a client's name. */
bool client_name_check(const char *name, Error *error);
