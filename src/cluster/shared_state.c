#include "cluster/shared_state.h"

#include "base/vectorise.h"

/* An entry is a record's number, a bit for each value that follows, and those values. */
enum {
    ENTRY_BYTES = 2 + 4,
    RUN_BYTES = 3 * 2,
    LONGEST_ENTRY = ENTRY_BYTES + RECORD_VALUES * 8,
    LONGEST_RUN = 256,
};

static const Record BLANK;

bool shared_state_init(SharedState *shared, int sources, int channels, int arrays)
{
    *shared = (SharedState){.speakers = RECORD_SOURCES + sources,
                            .arrays = RECORD_SOURCES + sources + channels,
                            .count = RECORD_SOURCES + sources + channels + arrays};
    shared->records = lanes_alloc(shared->count, sizeof(Record));
    return shared->records;
}

void shared_state_release(SharedState *shared)
{
    free(shared->records);
}

const Form *shared_state_form(const SharedState *shared, int number)
{
    if (number < RECORD_SOURCES) {
        return number == RECORD_ACOUSTICS ? &form_acoustics : &form_fader;
    }
    if (number >= shared->arrays) {
        return &form_array;
    }
    return number < shared->speakers ? &form_source : &form_speaker;
}

static uint32_t differences(const Record *a, const Record *b)
{
    uint32_t mask = 0;
    for (int i = 0; i < RECORD_VALUES; i++) {
        mask |= (uint32_t)(a->bits[i] != b->bits[i]) << i;
    }
    return mask;
}

static bool put_entry(Packet *packet, int number, const Record *record, uint32_t mask, int reserve)
{
    if (packet->at + ENTRY_BYTES + 8 * __builtin_popcount(mask) + reserve > packet->end) {
        return false;
    }
    packet_put(packet, number, 2);
    packet_put(packet, mask, 4);
    for (; mask; mask &= mask - 1) {
        packet_put(packet, record->bits[__builtin_ctz(mask)], 8);
    }
    return true;
}

void shared_state_start(SharedState *shared, Packet *packet)
{
    shared->counted_at = packet->at;
    shared->changes = 0;
    packet_put(packet, 0, 2);
}

bool shared_state_change(SharedState *shared, Packet *packet, int number, const Record *wanted,
                         int reserve)
{
    const uint32_t mask = differences(&shared->records[number], wanted);
    const int refresh = RUN_BYTES + (int)fmax(LONGEST_ENTRY, packet->end / 8.0);
    if (mask && !put_entry(packet, number, wanted, mask, refresh + reserve)) {
        return false;
    }
    shared->changes += mask != 0;
    shared->records[number] = *wanted;
    return true;
}

/* Blank records, as most loudspeakers' are, take no room in the run. */
void shared_state_finish(SharedState *shared, Packet *packet)
{
    packet_amend(packet, shared->counted_at, shared->changes);
    const int head = packet->at;
    const int first = shared->refresh_at;
    packet_put(packet, first, RUN_BYTES);
    int end = first;
    int entries = 0;
    for (; end < shared->count && end < first + LONGEST_RUN; end++) {
        const uint32_t mask = differences(&shared->records[end], &BLANK);
        if (mask && !put_entry(packet, end, &shared->records[end], mask, 0)) {
            break;
        }
        entries += mask != 0;
    }
    packet_amend(packet, head + 2, end);
    packet_amend(packet, head + 4, entries);
    shared->refresh_at = end % shared->count;
}

static void take_values(Packet *packet, Record *record)
{
    for (uint32_t mask = packet_take(packet, 4); mask; mask &= mask - 1) {
        record->bits[__builtin_ctz(mask)] = packet_take(packet, 8);
    }
}

static int read_run(SharedState *shared, Packet *packet, bool *changed)
{
    const int first = (int)packet_take(packet, 2);
    const int end = (int)packet_take(packet, 2);
    int entries = (int)packet_take(packet, 2);
    if (first >= end || end > shared->count || end > first + LONGEST_RUN) {
        return -1;
    }
    int next = entries > 0 ? (int)packet_take(packet, 2) : -1;
    for (int number = first; number < end; number++) {
        Record record = BLANK;
        if (number == next) {
            take_values(packet, &record);
            next = --entries > 0 ? (int)packet_take(packet, 2) : -1;
        }
        changed[number] = changed[number] || differences(&record, &shared->records[number]);
        shared->records[number] = record;
    }
    return entries == 0 && !packet->overrun ? end - first : -1;
}

int shared_state_read(SharedState *shared, Packet *packet, bool *changed)
{
    for (int left = (int)packet_take(packet, 2); left > 0; left--) {
        const int number = (int)packet_take(packet, 2);
        if (number >= shared->count || packet->overrun) {
            return -1;
        }
        take_values(packet, &shared->records[number]);
        changed[number] = true;
    }
    return read_run(shared, packet, changed);
}
