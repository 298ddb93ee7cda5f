#include "osc/router.h"

#include "formats/text.h"
#include "osc/dialects/routes.h"
#include "osc/wire/pattern.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PARTS = 5, PART_BYTES = 64 };

const RouteTable route_tables[] = {
    {wfs_source_routes, DIALECT_COUNT},
    {wfs_group_routes, DIALECT_COUNT},
    {wfs_output_routes, DIALECT_COUNT},
    {wfs_cue_routes, DIALECT_COUNT},
    {wfs_room_routes, DIALECT_COUNT},
    {wfs_service_routes, DIALECT_COUNT},
    {adm_routes, DIALECT_ADM},
    {ds100_routes, DIALECT_DS100},
    {spatgris_routes, DIALECT_SPATGRIS},
    {wonder_routes, DIALECT_WONDER},
    {0},
};

typedef enum { BLANK_SOURCE, BLANK_KEY, BLANK_CHANNEL, BLANK_AREA, BLANK_GROUP } Blank;

static const char *const blank_names[] = {"<source>", "<key>", "<channel>", "<area>", "<group>"};

typedef struct {
    Request *request;
    char text[MAX_ADDRESS_BYTES];
    const char *parts[MAX_PARTS];
    bool wild[MAX_PARTS];
    int count;
    bool pattern;
    int matches;
    Error miss; /* why an address of the right shape named nothing */
} Search;

static bool split_address(Search *search, const char *address)
{
    snprintf(search->text, sizeof search->text, "%s", address + 1);
    for (char *rest = search->text; rest;) {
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
static bool part_matches(Search *search, int part, const char *name)
{
    const char *pattern = search->parts[part];
    return request_spend(search->request, 1 + (long)(strlen(pattern) * strlen(name)) / 16) &&
           pattern_match(pattern, name);
}

/* Whether all but the blanks of a route's address fit. */
static bool shape_matches(Search *search, const char *address)
{
    for (int part = 0; part < search->count; part++) {
        if (*address++ != '/') {
            return false;
        }
        const size_t length = strcspn(address, "/");
        if (*address != '<' && search->wild[part]) {
            char name[PART_BYTES];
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

static bool visit(Search *search)
{
    Request *request = search->request;
    const Route *route = request->route;
    if (request->message->count == 0 && route->get) {
        search->matches++;
        if (!request_spend(request, WORK_PER_QUERY)) {
            return false;
        }
        route->get(request);
        return true;
    }
    if (search->pattern && (!route->set || request->message->count == 0)) {
        return true;
    }
    search->matches++;
    if (!route->set) {
        return error_set(&request->error, "it can only be read; send no values");
    }
    return request_spend(request, WORK_PER_CHANGE) && route->set(request);
}

/* The values of a blank count from 1. */
static int blank_count(const Search *search, Blank blank)
{
    const Show *show = search->request->show;
    switch (blank) {
    case BLANK_SOURCE:
        return show->source_count;
    case BLANK_KEY:
        return KEY_COUNT;
    case BLANK_CHANNEL:
        return show->layout ? show->layout->geometry.channels : 0;
    case BLANK_AREA:
        return DS100_AREAS;
    default:
        return draft_groups(search->request->draft)->count;
    }
}

/* Puts a value into the request, and its name into `name`. False for a gap in the channels. */
static bool fill_blank(Request *request, Blank blank, int value, char *name)
{
    if (blank == BLANK_KEY) {
        request->index = value - 1;
        snprintf(name, PART_BYTES, "%s", source_params[value - 1].name);
    } else if (blank == BLANK_GROUP) {
        snprintf(name, PART_BYTES, "%s", draft_groups(request->draft)->list[value - 1].config.name);
        snprintf(request->group, sizeof request->group, "%s", name);
    } else {
        *(blank == BLANK_SOURCE ? &request->source : &request->index) = value;
        snprintf(name, PART_BYTES, "%d", value);
    }
    return blank != BLANK_CHANNEL || request->show->channels[value].in_layout;
}

static bool explain_key(const char *word, Error *miss)
{
    if (strcmp(word, "file") == 0 || strcmp(word, "path") == 0) {
        return error_set(miss, "only a scene can set \"%s\"; recall one", word);
    }
    const char *names[KEY_COUNT + 1] = {NULL};
    for (int key = 0; key < KEY_COUNT; key++) {
        names[key] = source_params[key].name;
    }
    const char *guess = text_suggest(word, names);
    if (guess) {
        return error_set(miss, "unknown key; did you mean \"%s\"?", guess);
    }
    char list[512];
    text_join(list, sizeof list, names);
    return error_set(miss, "unknown key; use \"move\", \"name\", \"x\", \"y\", \"z\", %s", list);
}

/* The same for a part with no wildcard. */
static bool read_blank(Search *search, Blank blank, const char *word, char *name)
{
    Request *request = search->request;
    if (blank == BLANK_GROUP) {
        snprintf(name, PART_BYTES, "%s", word);
        snprintf(request->group, sizeof request->group, "%s", word);
        return group_name_check(word, &search->miss);
    }
    if (blank == BLANK_KEY) {
        const SourceKey key = source_key(word);
        if (key == KEY_COUNT) {
            return search->matches == 0 && explain_key(word, &search->miss);
        }
        return fill_blank(request, blank, (int)key + 1, name);
    }
    const int count = blank_count(search, blank);
    const long value = word[strspn(word, "0123456789")] ? 0 : strtol(word, NULL, 10);
    if (value >= 1 && value <= count && fill_blank(request, blank, (int)value, name)) {
        return true;
    }
    if (blank == BLANK_CHANNEL) {
        return error_set(&search->miss, "the layout has no channel %.20s", word);
    }
    return error_set(&search->miss, "there is no %s %.20s; use 1 to %d%s",
                     blank == BLANK_SOURCE ? "source" : "area", word, count,
                     blank == BLANK_SOURCE ? ", or raise --sources" : "");
}

/* Fills the blanks of the route's address from `rest` on, in every way that the message's parts
 * from `part` on allow. The request's address is complete up to `used`. */
static bool expand(Search *search, const char *rest, int part, size_t used)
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
    Blank blank = BLANK_SOURCE;
    while (blank < BLANK_GROUP &&
           strncmp(rest, blank_names[blank], strlen(blank_names[blank])) != 0) {
        blank++;
    }
    rest += strlen(blank_names[blank]);
    char *name = request->address + used;
    if (!search->wild[part]) {
        return !read_blank(search, blank, search->parts[part], name) ||
               expand(search, rest, part, used + strlen(name));
    }
    const int count = blank_count(search, blank);
    for (int i = 1; i <= count; i++) {
        if (!request_spend(request, 1)) {
            return false;
        }
        /* Groups go from the end, so that removing one does not move those still to come. */
        if (fill_blank(request, blank, blank == BLANK_GROUP ? count + 1 - i : i, name) &&
            part_matches(search, part, name) && !expand(search, rest, part, used + strlen(name))) {
            return false;
        }
    }
    return true;
}

static bool search_table(Search *search, const Route *routes)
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
    Search search = {.request = request};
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
