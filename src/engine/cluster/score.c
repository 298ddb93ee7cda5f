#include "engine/cluster/score.h"

#include "vectorise.h"

/* An entry is a record's number, a bit for each value that follows, and those values. */
enum {
    ENTRY_BYTES = 2 + 4,
    RUN_BYTES = 3 * 2,
    LONGEST_ENTRY = ENTRY_BYTES + RECORD_VALUES * 8,
    LONGEST_RUN = 256,
};

static const Record BLANK;

bool score_init(Score *score, int sources, int channels)
{
    *score = (Score){.desks = RECORD_PARTS + sources, .count = RECORD_PARTS + sources + channels};
    score->records = lanes_alloc(score->count, sizeof(Record));
    return score->records;
}

void score_release(Score *score)
{
    free(score->records);
}

const Form *score_form(const Score *score, int number)
{
    if (number < RECORD_PARTS) {
        return number == RECORD_ACOUSTICS ? &form_acoustics : &form_fader;
    }
    return number < score->desks ? &form_part : &form_desk;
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

void score_start(Score *score, Packet *packet)
{
    score->counted_at = packet->at;
    score->changes = 0;
    packet_put(packet, 0, 2);
}

bool score_change(Score *score, Packet *packet, int number, const Record *wanted, int reserve)
{
    const uint32_t mask = differences(&score->records[number], wanted);
    const int refresh = RUN_BYTES + (int)fmax(LONGEST_ENTRY, packet->end / 8.0);
    if (mask && !put_entry(packet, number, wanted, mask, refresh + reserve)) {
        return false;
    }
    score->changes += mask != 0;
    score->records[number] = *wanted;
    return true;
}

/* Blank records, as most desks are, take no room in the run. */
void score_finish(Score *score, Packet *packet)
{
    packet_amend(packet, score->counted_at, score->changes);
    const int head = packet->at;
    const int first = score->refresh_at;
    packet_put(packet, first, RUN_BYTES);
    int end = first;
    int entries = 0;
    for (; end < score->count && end < first + LONGEST_RUN; end++) {
        const uint32_t mask = differences(&score->records[end], &BLANK);
        if (mask && !put_entry(packet, end, &score->records[end], mask, 0)) {
            break;
        }
        entries += mask != 0;
    }
    packet_amend(packet, head + 2, end);
    packet_amend(packet, head + 4, entries);
    score->refresh_at = end % score->count;
}

static void take_values(Packet *packet, Record *record)
{
    for (uint32_t mask = packet_take(packet, 4); mask; mask &= mask - 1) {
        record->bits[__builtin_ctz(mask)] = packet_take(packet, 8);
    }
}

static int read_run(Score *score, Packet *packet, bool *changed)
{
    const int first = (int)packet_take(packet, 2);
    const int end = (int)packet_take(packet, 2);
    int entries = (int)packet_take(packet, 2);
    if (first >= end || end > score->count || end > first + LONGEST_RUN) {
        return -1;
    }
    int next = entries > 0 ? (int)packet_take(packet, 2) : -1;
    for (int number = first; number < end; number++) {
        Record record = BLANK;
        if (number == next) {
            take_values(packet, &record);
            next = --entries > 0 ? (int)packet_take(packet, 2) : -1;
        }
        changed[number] = changed[number] || differences(&record, &score->records[number]);
        score->records[number] = record;
    }
    return entries == 0 && !packet->overrun ? end - first : -1;
}

int score_read(Score *score, Packet *packet, bool *changed)
{
    for (int left = (int)packet_take(packet, 2); left > 0; left--) {
        const int number = (int)packet_take(packet, 2);
        if (number >= score->count || packet->overrun) {
            return -1;
        }
        take_values(packet, &score->records[number]);
        changed[number] = true;
    }
    return read_run(score, packet, changed);
}
