#include "engine/agenda.h"

#include "vectorise.h"

bool agenda_init(Agenda *agenda, size_t capacity)
{
    *agenda = (Agenda){.heap = lanes_alloc(capacity, sizeof(Appointment)), .capacity = capacity};
    return agenda->heap;
}

void agenda_release(Agenda *agenda)
{
    free(agenda->heap);
}

static bool earlier(const Appointment *a, const Appointment *b)
{
    return a->frame != b->frame ? a->frame < b->frame : a->order < b->order;
}

void agenda_add(Agenda *agenda, const Change *change, int64_t frame)
{
    const Appointment added = {frame, agenda->added++, *change};
    size_t hole = agenda->count++;
    for (; hole > 0 && earlier(&added, &agenda->heap[(hole - 1) / 2]); hole = (hole - 1) / 2) {
        agenda->heap[hole] = agenda->heap[(hole - 1) / 2];
    }
    agenda->heap[hole] = added;
}

bool agenda_take(Agenda *agenda, int64_t before, Change *change, int64_t *frame)
{
    Appointment *heap = agenda->heap;
    if (agenda->count == 0 || heap[0].frame >= before) {
        return false;
    }
    *change = heap[0].change;
    *frame = heap[0].frame;
    const Appointment last = heap[--agenda->count];
    size_t hole = 0;
    for (size_t child = 1; child < agenda->count; child = 2 * hole + 1) {
        child += child + 1 < agenda->count && earlier(&heap[child + 1], &heap[child]);
        if (!earlier(&heap[child], &last)) {
            break;
        }
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = last;
    return true;
}
