#include "model/sends.h"

#include "base/shared.h"

#include <string.h>

const ArraySend *sends_find(const Sends *sends, const char *array)
{
    for (int i = 0; sends && i < sends->count; i++) {
        if (strcmp(sends->list[i].array, array) == 0) {
            return &sends->list[i];
        }
    }
    return NULL;
}

double sends_db(const Sends *sends, const char *array)
{
    const ArraySend *send = sends_find(sends, array);
    return send ? send->db : 0;
}

/* Adds either those of `older` that are at 0 dB, or the others. */
static void add_missing(Sends *sends, const Sends *older, bool at_zero)
{
    for (int i = 0; older && i < older->count && sends->count < MAX_SENDS; i++) {
        const ArraySend *send = &older->list[i];
        if ((send->db == 0) == at_zero && !sends_find(sends, send->array)) {
            sends->list[sends->count++] = *send;
        }
    }
}

Sends *sends_merge(const Sends *older, const Sends *newer)
{
    Sends *sends = newer ? shared_copy(newer, sizeof *sends) : shared_new(sizeof *sends, NULL);
    if (sends) {
        add_missing(sends, older, false);
        add_missing(sends, older, true);
    }
    return sends;
}

Sends *sends_replace(const Sends *older, const Sends *newer)
{
    Sends *sends = sends_merge(older, newer);
    for (int i = newer ? newer->count : 0; sends && i < sends->count; i++) {
        sends->list[i].db = 0;
    }
    return sends;
}
