#include "cluster/wire.h"

#include "base/hash.h"

#include "base/vectorise.h"

enum { SAMPLE_BYTES = 3, SEAL_SAMPLES = 2 };

static const uint32_t EXPONENT = (127U - 40) << 23;
static const uint32_t MANTISSA = (1U << 23) - 1;
static const uint32_t MARK = (127U - 39) << 23 | 0x574653;

INLINE uint32_t bits_of(float sample)
{
    uint32_t bits = 0;
    memcpy(&bits, &sample, sizeof bits);
    return bits;
}

static float sample_of(uint32_t bits)
{
    float sample = 0;
    memcpy(&sample, &bits, sizeof sample);
    return sample;
}

static float encode(uint32_t number)
{
    return sample_of((number >> 23 & 1) << 31 | EXPONENT | (number & MANTISSA));
}

static uint32_t decode(float sample)
{
    return bits_of(sample) >> 31 << 23 | (bits_of(sample) & MANTISSA);
}

int wire_control_ports(int sources)
{
    return 1 + (sources + SOURCES_A_PORT - 1) / SOURCES_A_PORT;
}

void packet_put(Packet *packet, uint64_t number, int size)
{
    packet->overrun = packet->overrun || packet->at + size > packet->end;
    for (int i = 0; !packet->overrun && i < size; i++) {
        packet->bytes[packet->at++] = (uint8_t)(number >> 8 * i);
    }
}

uint64_t packet_take(Packet *packet, int size)
{
    uint64_t number = 0;
    packet->overrun = packet->overrun || packet->at + size > packet->end;
    for (int i = 0; !packet->overrun && i < size; i++) {
        number |= (uint64_t)packet->bytes[packet->at++] << 8 * i;
    }
    return number;
}

void packet_amend(Packet *packet, int at, int number)
{
    packet->bytes[at] = (uint8_t)number;
    packet->bytes[at + 1] = (uint8_t)(number >> 8);
}

static void rewind_packet(Packet *packet, int ports)
{
    packet->ports = ports;
    packet->at = SAMPLE_BYTES;
    packet->end = ports * PORT_BYTES - SEAL_SAMPLES * SAMPLE_BYTES;
    packet->overrun = false;
}

static uint32_t header_check(const Packet *packet)
{
    return hash32(0, packet->bytes + SAMPLE_BYTES, packet->at - SAMPLE_BYTES);
}

void wire_start(Packet *packet, int ports, const Header *header)
{
    rewind_packet(packet, ports);
    memset(packet->bytes, 0, (size_t)ports * PORT_BYTES);
    packet_put(packet, header->identity.version, 4);
    packet_put(packet, header->identity.layout, 4);
    packet_put(packet, header->identity.rate, 4);
    packet_put(packet, header->identity.sources, 2);
    packet_put(packet, header->identity.kernel, 4);
    packet_put(packet, header->frame / TICK, 5);
    packet_put(packet, header_check(packet), 4);
}

void wire_encode(const Packet *packet, Row *rows)
{
    const uint8_t *bytes = packet->bytes;
    for (int port = 0; port < packet->ports; port++) {
        for (int n = 0; n < TICK; n++, bytes += SAMPLE_BYTES) {
            rows[port][n] = encode(bytes[0] | bytes[1] << 8 | bytes[2] << 16);
        }
    }
    rows[0][0] = sample_of(MARK);
}

bool wire_is_mark(float sample)
{
    return bits_of(sample) == MARK;
}

bool wire_decode(Row *rows, int ports, Packet *packet, Header *header)
{
    uint8_t *bytes = packet->bytes;
    for (int port = 0; port < ports; port++) {
        for (int n = 0; n < TICK; n++) {
            for (int i = 0; i < SAMPLE_BYTES; i++) {
                *bytes++ = (uint8_t)(decode(rows[port][n]) >> 8 * i);
            }
        }
    }
    rewind_packet(packet, ports);
    header->identity.version = packet_take(packet, 4);
    header->identity.layout = packet_take(packet, 4);
    header->identity.rate = packet_take(packet, 4);
    header->identity.sources = packet_take(packet, 2);
    header->identity.kernel = packet_take(packet, 4);
    header->frame = (int64_t)packet_take(packet, 5) * TICK;
    const uint32_t check = header_check(packet);
    return wire_is_mark(rows[0][0]) && packet_take(packet, 4) == check;
}

/* It depends on each sample's place and port, so it also finds crossed connections. */
static VECTORISED uint64_t checksum(Row *rows, int count)
{
    uint64_t check = 1;
    for (int port = 0; port < count; port++) {
        uint64_t sum = 0;
        for (uint32_t n = 0; n < TICK; n++) {
            const uint32_t weight = (2 * n + 1) * 2654435761U;
            sum += (uint64_t)bits_of(rows[port][n]) * weight;
        }
        check = (check ^ sum) * 0x9E3779B97F4A7C15U;
        check ^= check >> 29;
    }
    return check;
}

void wire_seal(Row *rows, int ports, int all_ports)
{
    float *seal = rows[ports - 1] + TICK - SEAL_SAMPLES;
    seal[0] = seal[1] = 0;
    const uint64_t check = checksum(rows, all_ports);
    seal[0] = encode((uint32_t)check);
    seal[1] = encode((uint32_t)(check >> 24));
}

bool wire_unseal(Row *rows, int ports, int all_ports)
{
    const float *seal = rows[ports - 1] + TICK - SEAL_SAMPLES;
    const uint32_t sent[SEAL_SAMPLES] = {bits_of(seal[0]), bits_of(seal[1])};
    wire_seal(rows, ports, all_ports);
    return bits_of(seal[0]) == sent[0] && bits_of(seal[1]) == sent[1];
}
