/* Changes that wait for their frame: a binary heap of fixed size. */
#pragma once

#include "model/change.h"

#include <stdint.h>

typedef struct {
    int64_t frame;
    uint64_t order; /* changes for one frame keep the order in which they came */
    Change change;
} Appointment;

typedef struct {
    Appointment *heap;
    size_t count, capacity;
    uint64_t added;
} Agenda;

bool agenda_init(Agenda *agenda, size_t capacity);
void agenda_release(Agenda *agenda);

/* Both are real-time safe. The caller keeps the count within the capacity. */
void agenda_add(Agenda *agenda, const Change *change, int64_t frame);
/* The earliest change, if it is due before `before`. */
bool agenda_take(Agenda *agenda, int64_t before, Change *change, int64_t *frame);
