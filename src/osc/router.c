#include "osc/router.h"

#include "osc/blanks.h"
#include "osc/dialects/routes.h"
#include "osc/wire/pattern.h"

#include <stdio.h>
#include <string.h>

enum { MAX_PARTS = 5 };

const RouteTable route_tables[] = {
    {wfs_source_routes, DIALECT_COUNT},
    {wfs_playback_routes, DIALECT_COUNT},
    {wfs_group_routes, DIALECT_COUNT},
    {wfs_output_routes, DIALECT_COUNT},
    {wfs_cue_routes, DIALECT_COUNT},
    {wfs_room_routes, DIALECT_COUNT},
    {wfs_array_routes, DIALECT_COUNT},
    {wfs_service_routes, DIALECT_COUNT},
    {adm_routes, DIALECT_ADM},
    {ds100_routes, DIALECT_DS100},
    {ds100_matrix_routes, DIALECT_DS100},
    {ds100_group_routes, DIALECT_DS100},
    {ds100_scene_routes, DIALECT_DS100},
    {spatgris_routes, DIALECT_SPATGRIS},
    {wonder_routes, DIALECT_WONDER},
    {0},
};

typedef struct {
    Request *request;
    char text[MAX_ADDRESS_BYTES];
    const char *parts[MAX_PARTS];
    bool wild[MAX_PARTS];
    int count;
    bool pattern;
    int matches;
    Error miss; /* why an address of the right shape named nothing */
} RouteSearch;

static bool split_address(RouteSearch *search, const char *address)
{
    snprintf(search->text, sizeof search->text, "%s", address + 1);
    /* Some controllers end an address with a slash, which then starts no part. */
    for (char *rest = search->text; rest && (*rest || search->count == 0);) {
        if (search->count == MAX_PARTS) {
            return false;
        }
        const char *part = strsep(&rest, "/");
        search->wild[search->count] = pattern_has_wildcards(part);
        search->pattern = search->pattern || search->wild[search->count];
        search->parts[search->count++] = part;
    }
    return true;
}

/* Once the work has run out nothing matches, and router_run() reports it. */
static bool part_matches(RouteSearch *search, int part, const char *name)
{
    const char *pattern = search->parts[part];
    return request_spend(search->request, 1 + (long)(strlen(pattern) * strlen(name)) / 16) &&
           pattern_match(pattern, name);
}

/* Whether all but the blanks of a route's address fit. */
static bool shape_matches(RouteSearch *search, const char *address)
{
    for (int part = 0; part < search->count; part++) {
        if (*address++ != '/') {
            return false;
        }
        const size_t length = strcspn(address, "/");
        if (*address != '<' && search->wild[part]) {
            char name[BLANK_WORD_BYTES];
            snprintf(name, sizeof name, "%.*s", (int)length, address);
            if (!part_matches(search, part, name)) {
                return false;
            }
        } else if (*address != '<' && (strncmp(search->parts[part], address, length) != 0 ||
                                       search->parts[part][length])) {
            return false;
        }
        address += length;
    }
    return !*address;
}

static bool visit(RouteSearch *search)
{
    Request *request = search->request;
    const Route *route = request->route;
    if (request->message->count == 0 && route->get) {
        search->matches++;
        if (!request_spend(request, WORK_PER_QUERY)) {
            return false;
        }
        route->get(request);
        return !*request->error.text;
    }
    if (search->pattern && (!route->set || request->message->count == 0)) {
        return true;
    }
    search->matches++;
    if (!route->set) {
        return error_set(&request->error, "it can only be read; send no values");
    }
    if (!request_spend(request, WORK_PER_CHANGE) || !route->set(request)) {
        return false;
    }
    /* A DS100 answers each set with the new value, and its plug-in goes offline without that. */
    if (request->dialect == DIALECT_DS100 && route->get) {
        route->get(request);
    }
    return true;
}

/* Fills the blanks of the route's address from `rest` on, in every way that the message's parts
 * from `part` on allow. The request's address is complete up to `used`. */
static bool expand(RouteSearch *search, const char *rest, int part, size_t used)
{
    Request *request = search->request;
    for (; *rest && *rest != '<'; rest++) {
        part += *rest == '/';
        request->address[used++] = *rest;
    }
    request->address[used] = '\0';
    if (!*rest) {
        return visit(search);
    }
    const Blank *blank = blank_at(rest);
    rest += strlen(blank->name);
    char *word = request->address + used;
    if (!search->wild[part]) {
        if (!blank->read(request, search->parts[part], &search->miss)) {
            return true;
        }
        snprintf(word, BLANK_WORD_BYTES, "%s", search->parts[part]);
        return expand(search, rest, part, used + strlen(word));
    }
    /* Groups go from the end, so that removing one does not move those still to come. */
    const bool backwards = strcmp(blank->name, "<group>") == 0;
    const int count = blank->count(request);
    for (int i = 1; i <= count; i++) {
        if (!request_spend(request, 1)) {
            return false;
        }
        if (blank->fill(request, backwards ? count + 1 - i : i, word) &&
            part_matches(search, part, word) && !expand(search, rest, part, used + strlen(word))) {
            return false;
        }
    }
    return true;
}

static bool search_table(RouteSearch *search, const Route *routes)
{
    for (const Route *route = routes; route->address; route++) {
        if (search->matches > 0 && !search->pattern) {
            break;
        }
        search->request->route = route;
        if (!(search->pattern && route->literal) && shape_matches(search, route->address) &&
            !expand(search, route->address, -1, 0)) {
            return false;
        }
    }
    return true;
}

bool router_run(Request *request)
{
    RouteSearch search = {.request = request};
    const bool fits = split_address(&search, request->message->address);
    for (const RouteTable *table = route_tables; fits && table->routes; table++) {
        request->dialect = table->dialect;
        if (!search_table(&search, table->routes)) {
            return false;
        }
    }
    if (!request_spend(request, 1)) {
        return false;
    }
    if (search.matches > 0) {
        return true;
    }
    if (*search.miss.text) {
        request->error = search.miss;
        return false;
    }
    return error_set(&request->error, search.pattern ? "the pattern matches no address"
                                                     : "unknown address; see docs/osc.md");
}
