#include "cluster/record.h"

_Static_assert(sizeof(void *) != 8 ||
                   (sizeof(Pose) == 176 && sizeof(Acoustics) == 224 && sizeof(Fader) == 104),
               "a new member needs a field below, and a new format number in identity.c");

typedef enum { TYPE_DOUBLE, TYPE_FRAME, TYPE_INT, TYPE_SHORT, TYPE_BOOL, TYPE_FLOAT_PAIR } Type;

/* A member, or an array or vector of them. */
typedef struct {
    size_t offset, size;
    Type type;
    double low, high;
} RecordMember;

struct Form {
    const RecordMember *fields;
    size_t count;
};

static const size_t sizes[] = {sizeof(double), sizeof(int64_t), sizeof(int),
                               sizeof(short),  sizeof(bool),    2 * sizeof(float)};

#define MEMBER(owner, name) offsetof(owner, name), sizeof(((owner *)0)->name)
#define FORM(fields)                                                                               \
    {                                                                                              \
        fields, sizeof(fields) / sizeof(RecordMember)                                              \
    }
#define LAST_FRAME 0x1p62
#define MOST_GAIN 16.0
#define ONE 1.000001 /* smoothing rounds */

/* `at` is the way from the owner to its Fader, with the dot. */
#define FADER_MEMBERS(owner, at)                                                                   \
    {MEMBER(owner, at aim.from.x), TYPE_DOUBLE, -1e-6, MOST_GAIN},                                 \
        {MEMBER(owner, at aim.to.x), TYPE_DOUBLE, 0, MOST_GAIN},                                   \
        {MEMBER(owner, at aim.start), TYPE_DOUBLE, -LAST_FRAME, LAST_FRAME},                       \
        {MEMBER(owner, at aim.length), TYPE_DOUBLE, 0, LAST_FRAME},                                \
        {MEMBER(owner, at aim.easing), TYPE_INT, 0, EASE_IN_OUT},                                  \
        {MEMBER(owner, at pole), TYPE_DOUBLE, 0, 0.01},                                            \
        {MEMBER(owner, at first), TYPE_DOUBLE, -1e-6, MOST_GAIN},                                  \
        {MEMBER(owner, at value), TYPE_DOUBLE, -1e-6, MOST_GAIN},                                  \
    {                                                                                              \
        MEMBER(owner, at moving), TYPE_BOOL, 0, 1                                                  \
    }

static const RecordMember fader[] = {FADER_MEMBERS(Fader, )};

static const RecordMember array_state[] = {
    FADER_MEMBERS(ArrayState, faders.gain.),
    FADER_MEMBERS(ArrayState, faders.mute.),
    {MEMBER(ArrayState, delay), TYPE_DOUBLE, -MAX_TRAVEL, MAX_TRAVEL},
};

static const RecordMember acoustics[] = {
    {MEMBER(Acoustics, distance), TYPE_DOUBLE, 0, MAX_COORDINATE},
    {MEMBER(Acoustics, room.size), TYPE_DOUBLE, 0, MAX_LAYOUT_SPAN},
    {MEMBER(Acoustics, room.center), TYPE_DOUBLE, -MAX_LAYOUT_SPAN, MAX_LAYOUT_SPAN},
    {MEMBER(Acoustics, room.absorption), TYPE_DOUBLE, 0, 1},
    {MEMBER(Acoustics, room.t60), TYPE_DOUBLE, -1, MAX_T60},
    {MEMBER(Acoustics, room.predelay_ms), TYPE_DOUBLE, -1, 1000},
    {MEMBER(Acoustics, room.order), TYPE_INT, 0, MAX_ROOM_ORDER},
    {MEMBER(Acoustics, room.reflections), TYPE_INT, 0, MAX_REFLECTIONS},
    {MEMBER(Acoustics, room.present), TYPE_BOOL, 0, 1},
    {MEMBER(Acoustics, air.temperature), TYPE_DOUBLE, -50, 100},
    {MEMBER(Acoustics, air.humidity), TYPE_DOUBLE, 0, 100},
    {MEMBER(Acoustics, air.present), TYPE_BOOL, 0, 1},
};

/* A curve or a circle can swing wide of the points that define it. */
static const RecordMember source_state[] = {
    {MEMBER(SourceState, pose.position), TYPE_DOUBLE, -10 * MAX_COORDINATE, 10 * MAX_COORDINATE},
    {MEMBER(SourceState, pose.direction), TYPE_DOUBLE, -ONE, ONE},
    {MEMBER(SourceState, pose.width), TYPE_DOUBLE, 0, ONE},
    {MEMBER(SourceState, pose.directivity), TYPE_DOUBLE, 0, ONE},
    {MEMBER(SourceState, pose.room), TYPE_DOUBLE, 0, MOST_GAIN},
    {MEMBER(SourceState, pose.law.rolloff), TYPE_DOUBLE, 0, 4 * ONE},
    {MEMBER(SourceState, pose.law.near), TYPE_DOUBLE, 0, 2 * MAX_COORDINATE},
    {MEMBER(SourceState, pose.delay), TYPE_DOUBLE, 0, MAX_TRIM_DELAY_MS / 1000 * ONE},
    {MEMBER(SourceState, pose.send_offsets), TYPE_FLOAT_PAIR, -ONE, MOST_GAIN},
    {MEMBER(SourceState, pose.type), TYPE_INT, 0, SOURCE_LFE},
    {MEMBER(SourceState, pose.method), TYPE_INT, 0, METHOD_COUNT - 1},
    {MEMBER(SourceState, pose.doppler), TYPE_BOOL, 0, 1},
    {MEMBER(SourceState, pose.wide), TYPE_BOOL, 0, 1},
    {MEMBER(SourceState, pose.diffusion), TYPE_BOOL, 0, 1},
    {MEMBER(SourceState, pose.reflects), TYPE_BOOL, 0, 1},
    {MEMBER(SourceState, pose.epoch), TYPE_SHORT, 0, UINT16_MAX},
    {MEMBER(SourceState, pose.design_lead), TYPE_SHORT, 0, UINT16_MAX},
    {MEMBER(SourceState, beams), TYPE_INT, 0, UINT16_MAX},
};

static const RecordMember speaker[] = {
    {MEMBER(SpeakerSettings, values[0]), TYPE_DOUBLE, MIN_GAIN_DB, MAX_GAIN_DB},
    {MEMBER(SpeakerSettings, values[1]), TYPE_DOUBLE, 0, 1},
    {MEMBER(SpeakerSettings, values[2]), TYPE_DOUBLE, 0, 1e6},
    {MEMBER(SpeakerSettings, frames), TYPE_FRAME, 0, LAST_FRAME},
};

const Form form_fader = FORM(fader);
const Form form_acoustics = FORM(acoustics);
const Form form_source = FORM(source_state);
const Form form_speaker = FORM(speaker);
const Form form_array = FORM(array_state);

typedef union {
    double number;
    uint64_t bits;
    float pair[2];
} NumberBits;

static double get(const void *member, Type type)
{
    switch (type) {
    case TYPE_DOUBLE:
        return *(const double *)member;
    case TYPE_FRAME:
        return (double)*(const int64_t *)member;
    case TYPE_INT:
        return *(const int *)member;
    case TYPE_SHORT:
        return *(const unsigned short *)member;
    default:
        return *(const bool *)member;
    }
}

static void set(void *member, Type type, double number)
{
    switch (type) {
    case TYPE_DOUBLE:
        *(double *)member = number;
        break;
    case TYPE_FRAME:
        *(int64_t *)member = (int64_t)number;
        break;
    case TYPE_INT:
        *(int *)member = (int)number;
        break;
    case TYPE_SHORT:
        *(unsigned short *)member = (unsigned short)number;
        break;
    default:
        *(bool *)member = number != 0;
    }
}

static uint64_t pack(const void *member, Type type)
{
    const float *pair = member;
    return type == TYPE_FLOAT_PAIR ? (NumberBits){.pair = {pair[0], pair[1]}}.bits
                                   : (NumberBits){get(member, type)}.bits;
}

static void unpack(void *member, Type type, NumberBits value)
{
    if (type == TYPE_FLOAT_PAIR) {
        memcpy(member, value.pair, sizeof value.pair);
    } else {
        set(member, type, value.number);
    }
}

static bool is_within(const RecordMember *field, double number)
{
    return number >= field->low && number <= field->high;
}

static bool is_allowed(const RecordMember *field, NumberBits value)
{
    if (field->type == TYPE_FLOAT_PAIR) {
        return is_within(field, value.pair[0]) && is_within(field, value.pair[1]);
    }
    return is_within(field, value.number) &&
           (field->type == TYPE_DOUBLE || value.number == floor(value.number));
}

void record_pack(const Form *form, const void *from, Record *record)
{
    *record = (Record){{0}};
    uint64_t *bits = record->bits;
    for (const RecordMember *field = form->fields; field < form->fields + form->count; field++) {
        for (size_t at = 0; at < field->size; at += sizes[field->type]) {
            *bits++ = pack((const char *)from + field->offset + at, field->type);
        }
    }
}

bool record_is_valid(const Form *form, const Record *record)
{
    const uint64_t *bits = record->bits;
    for (const RecordMember *field = form->fields; field < form->fields + form->count; field++) {
        for (size_t at = 0; at < field->size; at += sizes[field->type]) {
            if (!is_allowed(field, (NumberBits){.bits = *bits++})) {
                return false;
            }
        }
    }
    return true;
}

void record_unpack(const Form *form, const Record *record, void *to)
{
    const uint64_t *bits = record->bits;
    for (const RecordMember *field = form->fields; field < form->fields + form->count; field++) {
        for (size_t at = 0; at < field->size; at += sizes[field->type]) {
            unpack((char *)to + field->offset + at, field->type, (NumberBits){.bits = *bits++});
        }
    }
}
