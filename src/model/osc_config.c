#include "model/osc_config.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

enum { V4_OFFSET = 12 };

static const IpAddress v4_loopback = {{[10] = 0xff, 0xff, 127, 0, 0, 1}};

const char *const dialect_names[DIALECT_COUNT] = {"adm", "ds100", "spatgris", "wonder"};

OscConfig osc_config_default(void)
{
    return (OscConfig){
        .ports = {{.host = v4_loopback, .port = DEFAULT_OSC_PORT}},
        .port_count = 1,
        .dialects = {[DIALECT_ADM].reply_port = 4002, [DIALECT_DS100].reply_port = 50011},
    };
}

bool ip_is_v4(const IpAddress *address)
{
    return memcmp(address->bytes, v4_loopback.bytes, V4_OFFSET) == 0;
}

bool ip_is_any(const IpAddress *address)
{
    static const IpAddress none;
    const size_t skipped = ip_is_v4(address) ? sizeof none.bytes - 4 : 0;
    return memcmp(address->bytes + skipped, none.bytes, sizeof none.bytes - skipped) == 0;
}

bool ip_is_loopback(const IpAddress *address)
{
    if (ip_is_v4(address)) {
        return address->bytes[V4_OFFSET] == 127;
    }
    return memcmp(address->bytes, in6addr_loopback.s6_addr, sizeof address->bytes) == 0;
}

bool ip_is_multicast(const IpAddress *address)
{
    return ip_is_v4(address) ? address->bytes[V4_OFFSET] >> 4 == 0xe : address->bytes[0] == 0xff;
}

static bool parse_ip(const char *text, size_t length, IpAddress *address)
{
    char host[INET6_ADDRSTRLEN] = "";
    if (length >= 2 && text[0] == '[' && text[length - 1] == ']') {
        text++;
        length -= 2;
    }
    if (length >= sizeof host) {
        return false;
    }
    memcpy(host, text, length);
    *address = v4_loopback;
    return strcmp(host, "localhost") == 0 ||
           inet_pton(AF_INET, host, address->bytes + V4_OFFSET) == 1 ||
           inet_pton(AF_INET6, host, address->bytes) == 1;
}

/* -1 unless it is all digits. */
static int parse_digits(const char *text)
{
    const size_t length = strspn(text, "0123456789");
    return length > 0 && length <= 5 && !text[length] ? (int)strtol(text, NULL, 10) : -1;
}

bool endpoint_parse(const char *text, Endpoint *endpoint, Error *error)
{
    const char *colon = strrchr(text, ':');
    Endpoint parsed = {.host = v4_loopback, .port = parse_digits(colon ? colon + 1 : text)};
    if (parsed.port < 1 || parsed.port > UINT16_MAX) {
        return error_set(error, "\"%.80s\" has no port from 1 to 65535; write 127.0.0.1:4001",
                         text);
    }
    if (colon && !parse_ip(text, colon - text, &parsed.host)) {
        return error_set(error, "\"%.80s\" has no IP address; write 127.0.0.1:4001 or [::1]:4001",
                         text);
    }
    *endpoint = parsed;
    return true;
}

bool network_parse(const char *text, Network *network, Error *error)
{
    const size_t length = strcspn(text, "/");
    Network parsed;
    if (!parse_ip(text, length, &parsed.base)) {
        return error_set(error, "\"%.80s\" is not a network; write 192.168.1.0/24", text);
    }
    const int width = memchr(text, ':', length) ? 128 : 32;
    const int bits = text[length] ? parse_digits(text + length + 1) : width;
    if (bits < 0 || bits > width) {
        return error_set(error, "\"%.80s\" has a bad prefix length; use 0 to %d", text, width);
    }
    parsed.bits = bits + 128 - width;
    *network = parsed;
    return true;
}

bool network_contains(const Network *network, const IpAddress *address)
{
    const int whole = network->bits / 8;
    const int rest = network->bits % 8;
    if (memcmp(network->base.bytes, address->bytes, whole) != 0) {
        return false;
    }
    return rest == 0 || (network->base.bytes[whole] ^ address->bytes[whole]) >> (8 - rest) == 0;
}

bool group_name_check(const char *name, Error *error)
{
    const size_t length =
        strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    if (length == 0 || length >= GROUP_NAME_BYTES || name[length]) {
        return error_set(error,
                         "\"%.40s\" cannot name a group; use 1 to %d letters, digits, - or _", name,
                         GROUP_NAME_BYTES - 1);
    }
    return true;
}
