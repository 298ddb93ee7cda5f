#include "plugin/daemon_link.h"

#include "osc/wire/message.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define ASK_SECONDS 0.5     /* between two questions */
#define SILENCE_SECONDS 2.0 /* without an answer, before wfsd counts as gone */
/* A hand that drags the source or the address passes other values, which must be left alone. */
#define REST_SECONDS 0.5

#define QUESTION "/wfs/instance"

enum { PACKET_BYTES = 1024, SIZE_BYTES = 4, ANSWERS_PER_STEP = 16 };

typedef struct {
    uint8_t bytes[PACKET_BYTES];
    size_t size;
    int messages;
} PannerBundle;

void daemon_link_init(DaemonLink *link)
{
    *link = (DaemonLink){.fd = -1};
}

void daemon_link_close(DaemonLink *link)
{
    if (link->fd >= 0) {
        close(link->fd);
    }
    link->fd = -1;
    link->connected = false;
}

static bool differ(const PannerState *a, const PannerState *b, int first, int last)
{
    for (int control = first; control <= last; control++) {
        if (a->controls[control] != b->controls[control]) {
            return true;
        }
    }
    return false;
}

static bool address_differs(const PannerState *a, const PannerState *b)
{
    return differ(a, b, CONTROL_ADDRESS_1, CONTROL_PORT);
}

static bool source_differs(const PannerState *a, const PannerState *b)
{
    return differ(a, b, CONTROL_SOURCE, CONTROL_SOURCE);
}

static void open_socket(DaemonLink *link)
{
    const float *controls = link->target.controls;
    uint32_t host = 0;
    for (int control = CONTROL_ADDRESS_1; control <= CONTROL_ADDRESS_4; control++) {
        host = host << 8 | (uint32_t)controls[control];
    }
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_port = htons((uint16_t)controls[CONTROL_PORT]),
                                        .sin_addr.s_addr = htonl(host)};
    link->fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (link->fd >= 0 && connect(link->fd, (const struct sockaddr *)&address, sizeof address) < 0) {
        daemon_link_close(link);
    }
}

/* False while a new source or address has not yet rested. Automation needs no rest, so a source
 * that changes while the transport moves is taken at once. */
static bool retarget(DaemonLink *link, const PannerState *state, double now)
{
    const bool by_hand = address_differs(state, &link->seen) ||
                         (source_differs(state, &link->seen) && !state->rolling);
    if (by_hand && link->seen.active) {
        link->retarget_time = now + REST_SECONDS;
    }
    const bool new_address = address_differs(state, &link->target);
    if (!new_address && !source_differs(state, &link->target)) {
        return true;
    }
    if (now < link->retarget_time) {
        return false;
    }
    if (new_address) {
        daemon_link_close(link);
        link->ask_time = now;
    }
    link->target = *state;
    link->send_all = true;
    link->refusing = false;
    return true;
}

static void take_answer(DaemonLink *link, int32_t instance, double now)
{
    if (!link->connected || instance != link->instance) {
        link->send_all = true;
    }
    link->connected = true;
    link->instance = instance;
    link->answer_time = now;
    link->refusing = link->refused || (link->refusing && !link->sent);
    link->sent = false;
    link->refused = false;
}

static void read_answers(DaemonLink *link, double now)
{
    uint8_t bytes[PACKET_BYTES];
    Decoded decoded;
    const Message *message = &decoded.message;
    for (int i = 0; i < ANSWERS_PER_STEP; i++) {
        const ssize_t size = recv(link->fd, bytes, sizeof bytes, 0);
        if (size < 0) {
            link->connected = link->connected && errno == EAGAIN;
            break;
        }
        if (!message_decode(bytes, (size_t)size, &decoded, NULL)) {
            continue;
        }
        if (strcmp(message->address, "/wfs/error") == 0) {
            link->refused = true;
        } else if (strcmp(message->address, QUESTION) == 0 && message->count == 1 &&
                   message->values[0].type == VALUE_INTEGER) {
            take_answer(link, (int32_t)(int64_t)message->values[0].number, now);
        }
    }
    link->connected = link->connected && now - link->answer_time < SILENCE_SECONDS;
}

static void ask(DaemonLink *link, double now)
{
    link->ask_time = now + ASK_SECONDS;
    if (link->fd < 0) {
        open_socket(link);
    }
    uint8_t bytes[PACKET_BYTES];
    const size_t size = message_encode(&(Message){QUESTION, NULL, 0}, bytes, sizeof bytes);
    /* A socket keeps the address that this machine had, so one that fails is made anew. */
    if (link->fd >= 0 && send(link->fd, bytes, size, 0) < 0 && errno != EAGAIN) {
        daemon_link_close(link);
    }
}

/* Adds the controls from `first` to `last` as the source's `key`, if they are due. */
static void add_key(PannerBundle *bundle, const DaemonLink *link, const PannerState *state,
                    const char *key, int first, int last)
{
    if (!link->send_all && !differ(state, &link->target, first, last)) {
        return;
    }
    char address[MAX_ADDRESS_BYTES];
    snprintf(address, sizeof address, "/wfs/source/%d/%s", (int)state->controls[CONTROL_SOURCE],
             key);
    Value values[CONTROL_COUNT];
    for (int control = first; control <= last; control++) {
        values[control - first] = (Value)NUMBER(state->controls[control]);
    }
    uint8_t *element = bundle->bytes + bundle->size;
    const size_t size =
        message_encode(&(Message){address, values, last - first + 1}, element + SIZE_BYTES,
                       sizeof bundle->bytes - bundle->size - SIZE_BYTES);
    const uint32_t word = htonl((uint32_t)size);
    memcpy(element, &word, SIZE_BYTES);
    bundle->size += SIZE_BYTES + size;
    bundle->messages++;
}

static void send_changes(DaemonLink *link, const PannerState *state)
{
    static const uint8_t at_once[] = {'#', 'b', 'u', 'n', 'd', 'l', 'e', 0, 0, 0, 0, 0, 0, 0, 0, 1};
    PannerBundle bundle = {.size = sizeof at_once};
    memcpy(bundle.bytes, at_once, sizeof at_once);
    link->send_all = link->send_all || state->refresh != link->target.refresh;
    const int claim = state->controls[CONTROL_SOURCE] > 0 ? state->claim : CLAIM_NOTHING;
    if (claim >= CLAIM_POSITION) {
        add_key(&bundle, link, state, "position", CONTROL_X, CONTROL_Z);
    }
    if (claim >= CLAIM_LEVELS) {
        add_key(&bundle, link, state, "gain_db", CONTROL_GAIN_DB, CONTROL_GAIN_DB);
        add_key(&bundle, link, state, "width", CONTROL_WIDTH, CONTROL_WIDTH);
        add_key(&bundle, link, state, "mute", CONTROL_MUTE, CONTROL_MUTE);
    }
    /* What cannot be sent stays due. */
    if (bundle.messages == 0 || send(link->fd, bundle.bytes, bundle.size, 0) >= 0) {
        link->target = *state;
        link->send_all = false;
        link->sent = link->sent || bundle.messages > 0;
    }
}

DaemonStatus daemon_link_step(DaemonLink *link, const PannerState *state, double now)
{
    if (state->active) {
        const bool settled = retarget(link, state, now);
        if (link->fd >= 0) {
            read_answers(link, now);
        }
        if (settled && now >= link->ask_time) {
            ask(link, now);
        }
        if (settled && link->fd >= 0) {
            send_changes(link, state);
        }
    }
    link->seen = *state;
    if (!link->connected) {
        return DAEMON_OFFLINE;
    }
    return link->refusing ? DAEMON_REFUSES : DAEMON_ONLINE;
}
