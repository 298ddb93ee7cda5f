#include "formats/config_osc.h"

#include <stdio.h>
#include <string.h>

JsonNode config_first(JsonNode one_or_list)
{
    return cJSON_IsArray(one_or_list.item) ? json_first(one_or_list) : one_or_list;
}

JsonNode config_next(JsonNode one_or_list, JsonNode entry)
{
    return cJSON_IsArray(one_or_list.item) ? json_next(entry) : (JsonNode){0};
}

bool config_endpoint_from_json(JsonNode node, Endpoint *endpoint)
{
    char digits[32];
    const char *text = digits;
    if (cJSON_IsNumber(node.item)) {
        snprintf(digits, sizeof digits, "%g", node.item->valuedouble);
    } else if (!json_string(node, &text)) {
        return false;
    }
    Error cause;
    return endpoint_parse(text, endpoint, &cause) || json_fail(node, "%s", cause.text);
}

static bool read_networks(JsonNode node, OscConfig *config)
{
    for (JsonNode entry = config_first(node); entry.item; entry = config_next(node, entry)) {
        const char *text = NULL;
        Error cause;
        if (config->allow_count == MAX_OSC_NETWORKS) {
            return json_fail(entry, "more than %d networks; join some", MAX_OSC_NETWORKS);
        }
        if (!json_string(entry, &text)) {
            return false;
        }
        if (!network_parse(text, &config->allow[config->allow_count++], &cause)) {
            return json_fail(entry, "%s", cause.text);
        }
    }
    return true;
}

static bool add_port(JsonNode entry, Endpoint port, OscConfig *config)
{
    if (config->port_count == MAX_OSC_PORTS) {
        return json_fail(entry, "more than %d OSC ports; remove some", MAX_OSC_PORTS);
    }
    if (port.tcp && ip_is_multicast(&port.host)) {
        return json_fail(entry, "TCP cannot use a multicast group; move it to \"listen\"");
    }
    if (!ip_is_loopback(&port.host) && config->allow_count == 0) {
        return json_fail(entry, "this listens to the network, but no sender is allowed; add "
                                "\"allow\": [\"192.168.1.0/24\"] to \"osc\"");
    }
    for (int i = 0; i < config->port_count; i++) {
        const Endpoint *other = &config->ports[i];
        if (other->port == port.port && other->tcp == port.tcp &&
            memcmp(other->host.bytes, port.host.bytes, sizeof port.host.bytes) == 0) {
            return json_fail(entry, "this port is listed twice; remove one");
        }
    }
    config->ports[config->port_count++] = port;
    return true;
}

static bool read_ports(JsonNode node, bool tcp, OscConfig *config)
{
    for (JsonNode entry = config_first(node); entry.item; entry = config_next(node, entry)) {
        Endpoint port;
        if (!config_endpoint_from_json(entry, &port)) {
            return false;
        }
        port.tcp = tcp;
        if (!add_port(entry, port, config)) {
            return false;
        }
    }
    return true;
}

static bool read_scale(JsonNode node, Vec *scale)
{
    if (!cJSON_IsNumber(node.item)) {
        return json_vector(node, MAX_COORDINATE, scale);
    }
    double all = 0;
    const bool valid = json_number(node, -MAX_COORDINATE, MAX_COORDINATE, &all);
    *scale = (Vec){all, all, all};
    return valid;
}

static bool read_corner(JsonNode area, const char *key, Vec *corner)
{
    const JsonNode node = json_member(area, key);
    return json_require(node, "[-5, 5]") && json_vector(node, MAX_COORDINATE, corner);
}

static bool read_areas(JsonNode list, Area *areas)
{
    bool valid = json_list(list, DS100_AREAS, "areas");
    for (JsonNode entry = json_first(list); valid && entry.item; entry = json_next(entry)) {
        valid = json_object(entry, JSON_KEYS("from", "to", "swap")) &&
                json_flag(json_member(entry, "swap"), &areas[entry.index].swap) &&
                read_corner(entry, "from", &areas[entry.index].from) &&
                read_corner(entry, "to", &areas[entry.index].to);
    }
    return valid;
}

static bool read_dialect(JsonNode osc, Dialect dialect, OscConfig *config)
{
    const JsonNode node = json_member(osc, dialect_names[dialect]);
    const char *const areas = dialect == DIALECT_DS100 ? "areas" : NULL;
    DialectConfig *space = &config->dialects[dialect];
    return json_object(node, JSON_KEYS("scale", "rotation", "offset", "reply_port", areas)) &&
           read_scale(json_member(node, "scale"), &space->scale) &&
           json_number(json_member(node, "rotation"), -360, 360, &space->rotation) &&
           json_vector(json_member(node, "offset"), MAX_COORDINATE, &space->offset) &&
           json_integer(json_member(node, "reply_port"), 0, UINT16_MAX, &space->reply_port) &&
           read_areas(json_member(node, "areas"), config->areas);
}

bool config_osc_from_json(JsonNode osc, OscConfig *config)
{
    const JsonNode listen = json_member(osc, "listen");
    if (listen.item) {
        config->port_count = 0;
    }
    bool valid =
        json_object(osc,
                    JSON_KEYS("listen", "tcp", "allow", "adm", "ds100", "spatgris", "wonder")) &&
        read_networks(json_member(osc, "allow"), config) && read_ports(listen, false, config) &&
        read_ports(json_member(osc, "tcp"), true, config);
    for (int dialect = 0; valid && dialect < DIALECT_COUNT; dialect++) {
        valid = read_dialect(osc, (Dialect)dialect, config);
    }
    return valid;
}

static bool read_members(JsonNode list, GroupConfig *group)
{
    if (!json_require(list, "[1, 2]") || !json_list(list, MAX_SOURCES, "sources")) {
        return false;
    }
    for (JsonNode entry = json_first(list); entry.item; entry = json_next(entry)) {
        int id = 1;
        if (!json_integer(entry, 1, MAX_SOURCES, &id)) {
            return false;
        }
        group->members[id - 1] = true;
    }
    return true;
}

static bool read_group(JsonNode entry, OscConfig *config)
{
    const JsonNode node = json_member(entry, "name");
    const char *name = NULL;
    Error cause;
    if (!json_object(entry, JSON_KEYS("name", "sources")) || !json_require(node, "\"choir\"") ||
        !json_string(node, &name)) {
        return false;
    }
    if (!group_name_check(name, &cause)) {
        return json_fail(node, "%s", cause.text);
    }
    for (int i = 0; i < config->group_count; i++) {
        if (strcmp(config->groups[i].name, name) == 0) {
            return json_fail(node, "groups[%d] is also \"%s\"; rename one", i, name);
        }
    }
    GroupConfig *group = &config->groups[config->group_count++];
    snprintf(group->name, sizeof group->name, "%s", name);
    return read_members(json_member(entry, "sources"), group);
}

bool config_groups_from_json(JsonNode groups, OscConfig *config)
{
    bool valid = json_list(groups, MAX_GROUPS, "groups");
    for (JsonNode entry = json_first(groups); valid && entry.item; entry = json_next(entry)) {
        valid = read_group(entry, config);
    }
    return valid;
}
