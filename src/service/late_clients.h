/* Finds a JACK client that has hung. JACK waits for such a client in every cycle and never drops
 * it, so the interface repeats its last period at full level. Its only sign is jackd's log, which
 * names a late client about every third cycle. */
#pragma once

#include <stdbool.h>

enum { MAX_LATE_CLIENTS = 8, LATE_NAME_BYTES = 65 };

typedef struct {
    char name[LATE_NAME_BYTES]; /* empty for a free place */
    int reports;                /* in this window */
    int windows;                /* in a row in which it was always late */
} LateClient;

/* Starts zeroed. For one thread at a time. */
typedef struct {
    LateClient clients[MAX_LATE_CLIENTS];
} LateClients;

/* Takes a line of jackd's log. */
void late_clients_read(LateClients *late, const char *line);

/* Ends a window of `cycles` cycles. Returns a client other than `spared` that has now been late
 * throughout `windows` windows, or NULL. */
const char *late_clients_judge(LateClients *late, double cycles, int windows, const char *spared);
