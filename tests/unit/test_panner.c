/* The LV2 panner, loaded as a host loads it, against a socket that stands for wfsd. */
#include "base/clock.h"
#include "osc/wire/packet.h"
#include "plugin/controls.h"
#include "unit.h"

#include <arpa/inet.h>
#include <dlfcn.h>
#include <lv2/atom/forge.h>
#include <lv2/core/lv2.h>
#include <lv2/time/time.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PANNERS = 64, FRAMES = 64, MAX_URIS = 64 };
enum { STATUS_PORT = 2 + CONTROL_COUNT, TRANSPORT_PORT, EXPORTING_PORT };
#define PATIENCE 30.0

typedef struct {
    LV2_Handle handle;
    float controls[CONTROL_COUNT], status, exporting;
    float in[FRAMES], out[FRAMES];
    uint64_t events[32];
} HostedPanner;

static struct {
    void *library;
    const LV2_Descriptor *descriptor;
    const char *uris[MAX_URIS];
    HostedPanner panners[PANNERS];
    int count;
    int fd, port;
    int questions, bundles;
    char last[MAX_SOURCES + 1][256]; /* the last bundle for each source, as text */
} host;

static LV2_URID map_uri(LV2_URID_Map_Handle unused, const char *uri)
{
    (void)unused;
    int i = 0;
    while (host.uris[i] && strcmp(host.uris[i], uri) != 0) {
        i++;
    }
    host.uris[i] = uri;
    return i + 1;
}

static LV2_URID_Map map = {NULL, map_uri};

static void clear_events(HostedPanner *panner)
{
    const LV2_Atom_Sequence empty = {
        .atom = {sizeof empty.body, map_uri(NULL, LV2_ATOM__Sequence)}};
    memcpy(panner->events, &empty, sizeof empty);
}

static void tell_position(HostedPanner *panner, int64_t frame, float speed)
{
    LV2_Atom_Forge forge;
    LV2_Atom_Forge_Frame sequence;
    LV2_Atom_Forge_Frame object;
    lv2_atom_forge_init(&forge, &map);
    lv2_atom_forge_set_buffer(&forge, (uint8_t *)panner->events, sizeof panner->events);
    lv2_atom_forge_sequence_head(&forge, &sequence, 0);
    lv2_atom_forge_frame_time(&forge, 0);
    lv2_atom_forge_object(&forge, &object, 0, map_uri(NULL, LV2_TIME__Position));
    lv2_atom_forge_key(&forge, map_uri(NULL, LV2_TIME__frame));
    lv2_atom_forge_long(&forge, frame);
    lv2_atom_forge_key(&forge, map_uri(NULL, LV2_TIME__speed));
    lv2_atom_forge_float(&forge, speed);
}

static HostedPanner *insert(int source)
{
    const LV2_Feature feature = {LV2_URID__map, &map};
    const LV2_Descriptor *plugin = host.descriptor;
    HostedPanner *panner = &host.panners[host.count++];
    *panner = (HostedPanner){
        .handle = plugin->instantiate(plugin, 48000, "", (const LV2_Feature *[]){&feature, NULL}),
        .controls = {(float)source, [CONTROL_ADDRESS_1] = 127, 0, 0, 1, (float)host.port}};
    plugin->connect_port(panner->handle, 0, panner->in);
    plugin->connect_port(panner->handle, 1, panner->out);
    for (int control = 0; control < CONTROL_COUNT; control++) {
        plugin->connect_port(panner->handle, 2 + control, &panner->controls[control]);
    }
    plugin->connect_port(panner->handle, STATUS_PORT, &panner->status);
    plugin->connect_port(panner->handle, TRANSPORT_PORT, panner->events);
    plugin->connect_port(panner->handle, EXPORTING_PORT, &panner->exporting);
    clear_events(panner);
    plugin->activate(panner->handle);
    return panner;
}

static void note_bundle(const uint8_t *bytes, size_t size)
{
    static Slice slices[MAX_PACKET_MESSAGES];
    size_t count = 0;
    assert_true(packet_split(bytes, size, 0, slices, &count, NULL));
    char *text = NULL;
    for (size_t i = 0; i < count; i++) {
        Decoded decoded;
        char *key = NULL;
        assert_true(message_decode(slices[i].bytes, slices[i].size, &decoded, NULL));
        const long source = strtol(decoded.message.address + strlen("/wfs/source/"), &key, 10);
        assert_in_range(source, 1, MAX_SOURCES);
        decoded.message.address = key;
        text = text ? text + strlen(text) : host.last[source];
        message_describe(&decoded.message, text, 64);
    }
    host.bundles++;
}

/* One block of every panner, and a millisecond of wfsd. */
static void cycle(void)
{
    for (int i = 0; i < host.count; i++) {
        host.descriptor->run(host.panners[i].handle, FRAMES);
        clear_events(&host.panners[i]);
    }
    usleep(1000);
    uint8_t bytes[1024];
    struct sockaddr_in from;
    socklen_t from_size = sizeof from;
    ssize_t size = 0;
    while ((size = recvfrom(host.fd, bytes, sizeof bytes, MSG_DONTWAIT, (struct sockaddr *)&from,
                            &from_size)) > 0) {
        if (bytes[0] == '#') {
            note_bundle(bytes, size);
            continue;
        }
        const Message answer = {"/wfs/instance", VALUES(INTEGER(7))};
        const size_t length = message_encode(&answer, bytes, sizeof bytes);
        sendto(host.fd, bytes, length, 0, (struct sockaddr *)&from, from_size);
        host.questions++;
    }
}

#define RUN_UNTIL(condition)                                                                       \
    for (const double start_ = clock_steady(); !(condition); cycle()) {                            \
        assert_true(clock_steady() - start_ < PATIENCE);                                           \
    }

/* Two questions span a whole pause of the sender's, so all that was due has come by then. */
static void settle(void)
{
    const int questions = host.questions + 2 * host.count;
    RUN_UNTIL(host.questions >= questions)
}

static void expect(int source, const char *bundle)
{
    RUN_UNTIL(strcmp(host.last[source], bundle) == 0)
    *host.last[source] = '\0';
}

static int set_up(void **state)
{
    (void)state;
    memset(&host, 0, sizeof host);
    host.library = dlopen("lv2/wfsd.lv2/panner.so", RTLD_NOW);
    assert_non_null(host.library);
    host.descriptor = ((LV2_Descriptor_Function)dlsym(host.library, "lv2_descriptor"))(0);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    host.fd = socket(AF_INET, SOCK_DGRAM, 0);
    setsockopt(host.fd, SOL_SOCKET, SO_RCVBUF, &(int){4 << 20}, sizeof(int));
    assert_int_equal(bind(host.fd, (struct sockaddr *)&address, size), 0);
    getsockname(host.fd, (struct sockaddr *)&address, &size);
    host.port = ntohs(address.sin_port);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    for (int i = 0; i < host.count; i++) {
        host.descriptor->deactivate(host.panners[i].handle);
        host.descriptor->cleanup(host.panners[i].handle);
    }
    close(host.fd);
    return dlclose(host.library);
}

static void it_takes_over_only_what_is_touched(void **state)
{
    (void)state;
    HostedPanner *panner = insert(3);
    panner->in[FRAMES - 1] = 0.25F;
    panner->controls[CONTROL_GAIN_DB] = 4e-6F;
    tell_position(panner, 96000, 1);
    settle();
    assert_true(panner->out[FRAMES - 1] == 0.25F);
    assert_int_equal(host.bundles, 0);

    panner->controls[CONTROL_GAIN_DB] = -INFINITY;
    expect(3, "/gain_db -120");
    tell_position(panner, 0, 0);
    expect(3, "/gain_db -120/width 0/mute 0");
    panner->controls[CONTROL_Y] = 4;
    panner->controls[CONTROL_WIDTH] = NAN;
    expect(3, "/position 0 4 0");
    tell_position(panner, 0, 1);
    expect(3, "/position 0 4 0/gain_db -120/width 0/mute 0");
    assert_int_equal(host.bundles, 4);
}

static void a_steady_transport_and_an_export_send_nothing(void **state)
{
    (void)state;
    HostedPanner *panner = insert(1);
    panner->controls[CONTROL_X] = 1;
    tell_position(panner, 0, 1);
    cycle();
    const int questions = host.questions + 3;
    int bundles = 0;
    for (int64_t block = 1; host.questions < questions; block++) {
        bundles = host.questions < questions - 1 ? host.bundles : bundles;
        tell_position(panner, block * FRAMES, 1);
        cycle();
    }
    panner->exporting = 1;
    for (int block = 0; block < 100; block++) {
        panner->controls[CONTROL_X] = (float)block;
        cycle();
    }
    assert_int_equal(host.bundles, bundles);
    panner->exporting = 0;
    expect(1, "/position 99 0 0");
}

static void sources_that_a_hand_passes_are_left_alone(void **state)
{
    (void)state;
    HostedPanner *panner = insert(1);
    panner->controls[CONTROL_X] = 2;
    expect(1, "/position 2 0 0/gain_db 0/width 0/mute 0");
    for (int block = 20; block < 100; block++) {
        const int source = block / 10;
        panner->controls[CONTROL_SOURCE] = (float)source;
        cycle();
    }
    expect(9, "/position 2 0 0/gain_db 0/width 0/mute 0");
    for (int source = 2; source < 9; source++) {
        assert_string_equal(host.last[source], "");
    }
}

static void many_panners_each_keep_to_their_source_and_rate(void **state)
{
    (void)state;
    for (int source = 1; source <= PANNERS; source++) {
        insert(source)->controls[CONTROL_Y] = (float)source;
    }
    settle();
    const double start = clock_steady();
    host.bundles = 0;
    for (int block = 1; block <= 300; block++) {
        for (int i = 0; i < PANNERS; i++) {
            host.panners[i].controls[CONTROL_X] = (float)block;
        }
        cycle();
    }
    for (int source = 1; source <= PANNERS; source++) {
        char bundle[64];
        snprintf(bundle, sizeof bundle, "/position 300 %d 0", source);
        expect(source, bundle);
        assert_true(host.panners[source - 1].status == DAEMON_ONLINE);
    }
    assert_true(host.bundles <= PANNERS * (1 + 100 * (clock_steady() - start)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(it_takes_over_only_what_is_touched, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_steady_transport_and_an_export_send_nothing, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(sources_that_a_hand_passes_are_left_alone, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(many_panners_each_keep_to_their_source_and_rate, set_up,
                                        tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
