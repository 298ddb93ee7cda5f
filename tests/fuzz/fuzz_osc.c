/* Any bytes, as a packet and as a TCP stream, leave a show that can be saved and read back and a
 * status that is valid text. No port is open and there is no scenes folder, so nothing leaves the
 * process. */
#include "formats/json_write.h"
#include "formats/scene_file.h"
#include "formats/text.h"
#include "fuzz.h"
#include "osc/control_state.h"
#include "osc/inbox.h"
#include "osc/wire/framing.h"
#include "show/show_json.h"
#include "show/snapshot.h"

#include <string.h>

enum { SOURCES = 4, SPEAKERS = 8 };

static const Layout *ring(void)
{
    static Layout *layout;
    if (!layout) {
        layout = layout_new();
        for (int i = 0; i < SPEAKERS; i++) {
            *layout_add_speaker(layout) =
                (Speaker){.position = vec_from_azimuth(360.0 * i / SPEAKERS), .channel = 2 * i + 1};
        }
        fuzz_require(layout_prepare(layout, NULL), "the ring is a layout");
    }
    return layout;
}

static void require_clean(const char *text)
{
    char *clean = strdup(text);
    text_clean(clean, strlen(text) + 1, text);
    fuzz_require(strcmp(clean, text) == 0, "text is one line of UTF-8");
    free(clean);
}

static void check_log(void *context, int priority, const char *text)
{
    (void)context;
    (void)priority;
    require_clean(text);
}

/* Each packet is copied, so that a read past its end is caught. */
static void feed_stream(Control *control, const Peer *peer, const uint8_t *data, size_t size)
{
    static FrameReader reader;
    memset(&reader, 0, sizeof reader);
    size_t used = 0;
    for (size_t at = 0; frame_read(&reader, data + at, size - at, &used) == FRAME_PACKET;
         at += used) {
        uint8_t *packet = malloc(reader.size);
        inbox_take(control, peer, memcpy(packet, reader.packet, reader.size), reader.size);
        free(packet);
    }
}

static void check_status(const Control *control)
{
    cJSON *status = control_status(control);
    char *text = cJSON_PrintUnformatted(status);
    require_clean(text);
    cJSON_free(text);
    cJSON_Delete(status);
}

static void check_state(Show *show)
{
    Error error = {""};
    cJSON *state = show_to_json(show);
    Scene *scene = show_snapshot(show);
    json_add(state, "scene", scene_to_json(scene, NULL));
    scene_free(scene);
    char *text = json_format(state);
    JsonDocument *document = json_parse(text, strlen(text), FUZZ_FILE, &error);
    scene = document ? scene_from_json(json_member(json_root(document), "scene")) : NULL;
    fuzz_require(scene && show_from_json(show, scene, json_root(document), 0), error.text);
    scene_free(scene);
    json_close(document);
    free(text);
    cJSON_Delete(state);
}

/* Most inputs change nothing, and a new show for each would take most of the time. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static Control *control;
    static Show *show;
    if (!control) {
        show = show_new(NULL, SOURCES, &(ShowHost){.log = check_log});
        show_set_venue(show, ring(), SOURCES);
        control = control_new(show, &(OscConfig){0}, NULL, NULL);
    }
    /* The socket is none of the server's, so answers are made and then dropped. As TCP, the peer is
     * never held back for the time that earlier inputs took. */
    const Peer peer = {.endpoint = {.port = 1, .tcp = true}, .socket = UINT64_MAX};
    const uint64_t revision = show_revision(show);
    inbox_take(control, &peer, data, size);
    feed_stream(control, &peer, data, size);
    control_run(control);
    check_status(control);
    if (show_revision(show) != revision || control->timed_count + control->backlog_count > 0) {
        check_state(show);
        control_free(control);
        show_free(show);
        control = NULL;
    }
    return 0;
}
