#include "service/late_clients.h"

#include <stdio.h>
#include <string.h>

/* A client that has hung is named in a third of the cycles or more. */
#define HUNG_SHARE 0.25

void late_clients_read(LateClients *late, const char *line)
{
    static const char before[] = "JackEngine::XRun: client = ";
    const char *end = strstr(line, " was not finished");
    if (!end || strncmp(line, before, strlen(before)) != 0) {
        return;
    }
    char name[LATE_NAME_BYTES];
    const char *start = line + strlen(before);
    snprintf(name, sizeof name, "%.*s", end > start ? (int)(end - start) : 0, start);
    LateClient *found = NULL;
    for (LateClient *client = late->clients; client < late->clients + MAX_LATE_CLIENTS; client++) {
        if (strcmp(client->name, name) == 0 || (!found && !*client->name)) {
            found = client;
        }
    }
    if (found && *name) {
        memcpy(found->name, name, sizeof name);
        found->reports++;
    }
}

const char *late_clients_judge(LateClients *late, double cycles, int windows, const char *spared)
{
    const char *hung = NULL;
    for (LateClient *client = late->clients; client < late->clients + MAX_LATE_CLIENTS; client++) {
        if (client->reports == 0 || client->reports < HUNG_SHARE * cycles) {
            *client = (LateClient){0};
            continue;
        }
        client->reports = 0;
        client->windows++;
        if (client->windows >= windows && strcmp(client->name, spared) != 0) {
            hung = client->name;
        }
    }
    return hung;
}
