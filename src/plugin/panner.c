/* The LV2 plug-in. It passes audio through, and hands its controls to the sender's thread. */
#include "model/units.h"
#include "plugin/sender.h"

#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <lv2/core/lv2_util.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>
#include <lv2/urid/urid.h>
#include <stdlib.h>
#include <string.h>

#define PANNER_URI "urn:wfsd:panner"
#define CLAIM_URI PANNER_URI "#claim"

/* The transport may stray this far from its course by rounding, and not have been located. */
#define LOCATE_FRAMES 16.0

/* A host that keeps controls as shares of their range turns 0 into something up to this. */
#define UNTOUCHED 1e-4F

/* As in panner.ttl. Projects refer to ports by these numbers, so new ones go at the end. */
enum {
    PORT_INPUT,
    PORT_OUTPUT,
    PORT_CONTROLS,
    PORT_STATUS = PORT_CONTROLS + CONTROL_COUNT,
    PORT_TRANSPORT,
    PORT_EXPORTING,
    PORT_COUNT
};

/* What wfsd and the network accept. A host need not keep to the ranges in panner.ttl. */
static const struct {
    double low, high;
    bool whole;
} limits[CONTROL_COUNT] = {
    [CONTROL_SOURCE] = {0, MAX_SOURCES, true},
    [CONTROL_X] = {-MAX_COORDINATE, MAX_COORDINATE, false},
    [CONTROL_Y] = {-MAX_COORDINATE, MAX_COORDINATE, false},
    [CONTROL_Z] = {-MAX_COORDINATE, MAX_COORDINATE, false},
    [CONTROL_GAIN_DB] = {MIN_GAIN_DB, MAX_GAIN_DB, false},
    [CONTROL_WIDTH] = {0, 1, false},
    [CONTROL_MUTE] = {0, 1, true},
    [CONTROL_ADDRESS_1] = {0, UINT8_MAX, true},
    [CONTROL_ADDRESS_2] = {0, UINT8_MAX, true},
    [CONTROL_ADDRESS_3] = {0, UINT8_MAX, true},
    [CONTROL_ADDRESS_4] = {0, UINT8_MAX, true},
    [CONTROL_PORT] = {1, UINT16_MAX, true},
};

typedef struct {
    LV2_URID object, blank, position, frame, speed, claim;
    LV2_URID int_type, long_type, float_type, double_type;
} PannerUrids;

typedef struct {
    void *ports[PORT_COUNT];
    PannerUrids urids;
    PannerState state;
    atomic_int saved_claim; /* a copy for save(), which a host may call during run() */
    double frame, speed;    /* of the transport, at the start of the next block */
    SenderEntry sender;
} Panner;

static LV2_Handle instantiate(const LV2_Descriptor *descriptor, double rate, const char *bundle,
                              const LV2_Feature *const *features)
{
    (void)descriptor, (void)rate, (void)bundle;
    const LV2_URID_Map *map = lv2_features_data(features, LV2_URID__map);
    Panner *panner = map ? calloc(1, sizeof *panner) : NULL;
    if (!panner || !sender_add(&panner->sender)) {
        free(panner);
        return NULL;
    }
    panner->urids = (PannerUrids){
        .object = map->map(map->handle, LV2_ATOM__Object),
        .blank = map->map(map->handle, LV2_ATOM__Blank),
        .position = map->map(map->handle, LV2_TIME__Position),
        .frame = map->map(map->handle, LV2_TIME__frame),
        .speed = map->map(map->handle, LV2_TIME__speed),
        .claim = map->map(map->handle, CLAIM_URI),
        .int_type = map->map(map->handle, LV2_ATOM__Int),
        .long_type = map->map(map->handle, LV2_ATOM__Long),
        .float_type = map->map(map->handle, LV2_ATOM__Float),
        .double_type = map->map(map->handle, LV2_ATOM__Double),
    };
    return panner;
}

static void cleanup(LV2_Handle handle)
{
    Panner *panner = handle;
    sender_remove(&panner->sender);
    free(panner);
}

static void connect_port(LV2_Handle handle, uint32_t port, void *data)
{
    Panner *panner = handle;
    if (port < PORT_COUNT) {
        panner->ports[port] = data;
    }
}

static void activate(LV2_Handle handle)
{
    Panner *panner = handle;
    panner->state.refresh++;
}

static void deactivate(LV2_Handle handle)
{
    Panner *panner = handle;
    panner->state.active = false;
    exchange_write(&panner->sender.exchange, &panner->state);
}

static double atom_number(const PannerUrids *urids, const LV2_Atom *atom, double otherwise)
{
    if (!atom) {
        return otherwise;
    }
    const LV2_URID type = atom->type;
    if (type == urids->int_type) {
        return ((const LV2_Atom_Int *)atom)->body;
    }
    if (type == urids->long_type) {
        return (double)((const LV2_Atom_Long *)atom)->body;
    }
    if (type == urids->float_type) {
        return ((const LV2_Atom_Float *)atom)->body;
    }
    return type == urids->double_type ? ((const LV2_Atom_Double *)atom)->body : otherwise;
}

/* Some hosts tell the position in every block, so only a jump or a start refreshes the source. */
static void take_position(Panner *panner, const LV2_Atom_Object *position, double offset)
{
    const PannerUrids *urids = &panner->urids;
    const LV2_Atom *frame_atom = NULL;
    const LV2_Atom *speed_atom = NULL;
    lv2_atom_object_get(position, urids->frame, &frame_atom, urids->speed, &speed_atom, 0);
    const double expected = panner->frame + offset * panner->speed;
    const double frame = atom_number(urids, frame_atom, expected);
    const double speed = atom_number(urids, speed_atom, panner->speed);
    if (fabs(frame - expected) > LOCATE_FRAMES || (panner->speed == 0 && speed != 0)) {
        panner->state.refresh++;
    }
    panner->frame = frame - offset * speed;
    panner->speed = speed;
}

static void follow_transport(Panner *panner, uint32_t frames)
{
    const PannerUrids *urids = &panner->urids;
    const LV2_Atom_Sequence *events = panner->ports[PORT_TRANSPORT];
    if (!events) {
        return;
    }
    LV2_ATOM_SEQUENCE_FOREACH(events, event)
    {
        const LV2_Atom_Object *object = (const LV2_Atom_Object *)&event->body;
        const bool is_object =
            event->body.type == urids->object || event->body.type == urids->blank;
        if (is_object && object->body.otype == urids->position) {
            take_position(panner, object, (double)event->time.frames);
        }
    }
    panner->frame += frames * panner->speed;
    panner->state.rolling = panner->speed != 0;
}

static void read_controls(Panner *panner)
{
    PannerState *state = &panner->state;
    for (int control = 0; control < CONTROL_COUNT; control++) {
        const float given = *(const float *)panner->ports[PORT_CONTROLS + control];
        if (!isnan(given)) {
            const double value = clamp(given, limits[control].low, limits[control].high);
            state->controls[control] = (float)(limits[control].whole ? round(value) : value);
        }
    }
    for (int control = CONTROL_X; control <= CONTROL_MUTE; control++) {
        const int claim = control <= CONTROL_Z ? CLAIM_POSITION : CLAIM_LEVELS;
        if (fabsf(state->controls[control]) > UNTOUCHED && claim > state->claim) {
            state->claim = claim;
            panner->saved_claim = claim;
        }
    }
}

/* Real-time safe. */
static void run(LV2_Handle handle, uint32_t frames)
{
    Panner *panner = handle;
    if (frames > 0 && panner->ports[PORT_OUTPUT] != panner->ports[PORT_INPUT]) {
        memmove(panner->ports[PORT_OUTPUT], panner->ports[PORT_INPUT], frames * sizeof(float));
    }
    follow_transport(panner, frames);
    read_controls(panner);
    /* An export runs through the automation at any speed, which the room must not hear. */
    const float *exporting = panner->ports[PORT_EXPORTING];
    panner->state.active = !exporting || *exporting <= 0;
    exchange_write(&panner->sender.exchange, &panner->state);
    *(float *)panner->ports[PORT_STATUS] = (float)panner->sender.exchange.status;
}

static LV2_State_Status save(LV2_Handle handle, LV2_State_Store_Function store,
                             LV2_State_Handle state, uint32_t flags,
                             const LV2_Feature *const *features)
{
    (void)flags, (void)features;
    const Panner *panner = handle;
    const int32_t claim = panner->saved_claim;
    return store(state, panner->urids.claim, &claim, sizeof claim, panner->urids.int_type,
                 LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE);
}

static LV2_State_Status restore(LV2_Handle handle, LV2_State_Retrieve_Function retrieve,
                                LV2_State_Handle state, uint32_t flags,
                                const LV2_Feature *const *features)
{
    (void)flags, (void)features;
    Panner *panner = handle;
    size_t size = 0;
    uint32_t type = 0;
    uint32_t value_flags = 0;
    const int32_t *claim = retrieve(state, panner->urids.claim, &size, &type, &value_flags);
    if (claim && size == sizeof *claim && type == panner->urids.int_type) {
        panner->state.claim = (int)clamp(*claim, CLAIM_NOTHING, CLAIM_POSITION);
        panner->saved_claim = panner->state.claim;
    }
    panner->state.refresh++;
    return LV2_STATE_SUCCESS;
}

static const void *extension_data(const char *uri)
{
    static const LV2_State_Interface state = {save, restore};
    return strcmp(uri, LV2_STATE__interface) == 0 ? &state : NULL;
}

LV2_SYMBOL_EXPORT const LV2_Descriptor *lv2_descriptor(uint32_t index)
{
    static const LV2_Descriptor descriptor = {PANNER_URI, instantiate, connect_port,  activate, run,
                                              deactivate, cleanup,     extension_data};
    return index == 0 ? &descriptor : NULL;
}
