/* The link: audio ports that carry each tick from a leader to its followers. The first few hold
 * a packet of control, and the rest each track's signal after its faders. Real-time safe.
 *
 * Control cannot go as MIDI. NetJack2 (1.9.21) copies an event of over four bytes from the wrong
 * address, and overruns its buffer once a port holds more than four bytes a frame. As audio, it
 * has the same room at any period, and cannot come apart from the sound.
 *
 * A control sample holds three bytes in its sign and mantissa, at about -240 dB, so a link that is
 * plugged into a loudspeaker is silent. A packet's first sample is a mark. Then come a header,
 * whose form is the same in all versions, the body, and in the last two samples a check of the
 * whole tick. */
#pragma once

#include "cluster/identity.h"
#include "dsp/kernel.h"

enum {
    SOURCES_A_PORT = 10, /* that can all move at once */
    MAX_CONTROL_PORTS = 2 + MAX_SOURCES / SOURCES_A_PORT,
    PORT_BYTES = 3 * TICK,
};

typedef struct {
    Identity identity;
    int64_t frame; /* at which the tick starts */
} Header;

typedef struct {
    int ports;
    int at, end;  /* of the body: the next byte, and the first that is not its own */
    bool overrun; /* something was put or taken past the end, and so was not */
    uint8_t bytes[MAX_CONTROL_PORTS * PORT_BYTES];
} Packet;

typedef float Row[TICK];

int wire_control_ports(int sources);

/* Numbers of `size` bytes, lowest first. */
void packet_put(Packet *packet, uint64_t number, int size);
uint64_t packet_take(Packet *packet, int size);
/* Fills in two bytes that were put earlier, at `at`. */
void packet_amend(Packet *packet, int at, int number);

/* Leader: starts a packet, turns it into `ports` rows, and seals those once the rows after them
 * hold the tick's sound. */
void wire_start(Packet *packet, int ports, const Header *header);
void wire_encode(const Packet *packet, Row *rows);
void wire_seal(Row *rows, int ports, int all_ports);

/* Follower. Decoding is false unless the header is sound, and leaves the packet at its body.
 * Unsealing is false if any sample has changed on the way. */
bool wire_is_mark(float sample);
bool wire_decode(Row *rows, int ports, Packet *packet, Header *header);
bool wire_unseal(Row *rows, int ports, int all_ports);
