#include "formats/config_file.h"

#include "formats/config_osc.h"

#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool read_file_name(JsonNode node, char name[PATH_MAX])
{
    char *full = NULL;
    bool valid = json_path(node, &full);
    if (valid && full && snprintf(name, PATH_MAX, "%s", full) >= PATH_MAX) {
        valid = json_fail(node, "the name is longer than %d bytes; shorten it", PATH_MAX - 1);
    }
    free(full);
    return valid;
}

static bool read_channels(JsonNode node, Config *config)
{
    const char *text = NULL;
    Error cause;
    if (!json_string(node, &text)) {
        return false;
    }
    return !text ||
           channel_range_parse(text, &config->first_channel, &config->last_channel, &cause) ||
           json_fail(node, "%s", cause.text);
}

static bool read_pattern(JsonNode node, PortRule *rule)
{
    if (!json_require(node, "\"system:playback_\"") ||
        !json_text(node, rule->pattern, sizeof rule->pattern)) {
        return false;
    }
    if (!*rule->pattern) {
        return json_fail(node, "the pattern is empty; to connect nothing, give an empty list: []");
    }
    regex_t compiled;
    const int failure = regcomp(&compiled, rule->pattern, REG_EXTENDED | REG_NOSUB);
    if (failure) {
        char cause[128];
        regerror(failure, &compiled, cause, sizeof cause);
        return json_fail(node, "not a regular expression: %s; write \"system:playback_\"", cause);
    }
    regfree(&compiled);
    return true;
}

static bool read_rule(JsonNode entry, int highest, PortRule *rule)
{
    if (!cJSON_IsObject(entry.item)) {
        return read_pattern(entry, rule);
    }
    return json_object(entry, JSON_KEYS("ports", "first")) &&
           read_pattern(json_member(entry, "ports"), rule) &&
           json_integer(json_member(entry, "first"), 1, highest, &rule->first);
}

/* Each later rule must say where it starts. If it followed on from the one before, an interface
 * that is switched off would shift every later channel to another loudspeaker. */
static bool read_rules(JsonNode node, int highest, PortRules *rules)
{
    if (node.item) {
        rules->count = 0;
    }
    for (JsonNode entry = config_first(node); entry.item; entry = config_next(node, entry)) {
        if (rules->count == MAX_PORT_RULES) {
            return json_fail(entry, "more than %d patterns; join some", MAX_PORT_RULES);
        }
        PortRule *rule = &rules->rules[rules->count++];
        if (!read_rule(entry, highest, rule)) {
            return false;
        }
        if (rules->count > 1 && (rule->first <= 1 || rule->first <= rule[-1].first)) {
            return json_fail(entry, "this must start after the pattern before it; write "
                                    "{\"ports\": \"second:playback_\", \"first\": 65}");
        }
    }
    return true;
}

static bool read_link(JsonNode node, PortRules *rules)
{
    if (!node.item) {
        return true;
    }
    rules->count = !cJSON_IsArray(node.item) || cJSON_GetArraySize(node.item) > 0;
    return rules->count == 0 || read_pattern(node, &rules->rules[0]);
}

static bool read_jack(JsonNode node, JackConfig *jack)
{
    const JsonNode name = json_member(node, "name");
    Error cause;
    if (!json_object(node, JSON_KEYS("name", "inputs", "outputs", "monitor", "link")) ||
        !json_text(name, jack->name, sizeof jack->name)) {
        return false;
    }
    if (!client_name_check(jack->name, &cause)) {
        return json_fail(name, "%s", cause.text);
    }
    return read_rules(json_member(node, "inputs"), MAX_SOURCES, &jack->inputs) &&
           read_rules(json_member(node, "outputs"), MAX_CHANNEL, &jack->outputs) &&
           read_rules(json_member(node, "monitor"), 2, &jack->monitor) &&
           read_link(json_member(node, "link"), &jack->link);
}

static bool read_monitor(JsonNode node, MonitorConfig *monitor)
{
    if (!cJSON_IsObject(node.item)) {
        return json_flag(node, &monitor->on);
    }
    const JsonNode seat = json_member(node, "seat");
    monitor->on = true;
    monitor->has_seat = seat.item != NULL;
    return json_object(node, JSON_KEYS("seat", "azimuth", "hrtf")) &&
           json_vector(seat, MAX_COORDINATE, &monitor->seat) &&
           json_number(json_member(node, "azimuth"), -360, 360, &monitor->azimuth) &&
           read_file_name(json_member(node, "hrtf"), monitor->hrtf);
}

static bool read_cluster(JsonNode node, Config *config)
{
    const JsonNode role = json_member(node, "role");
    int choice = 0;
    if (!node.item) {
        return true;
    }
    if (!json_object(node, JSON_KEYS("role", "delay_frames")) ||
        !json_require(role, "\"leader\"") ||
        !json_choice(role, JSON_KEYS("leader", "follower"), &choice)) {
        return false;
    }
    config->cluster.role = ROLE_LEADER + choice;
    /* NetJack2's ports: those of every follower, or on a follower those of the driver. */
    config->jack.link.count = 1;
    snprintf(config->jack.link.rules[0].pattern, PORT_PATTERN_BYTES, "%s",
             config->cluster.role == ROLE_LEADER ? ":to_slave_" : "^system:capture_");
    return json_integer(json_member(node, "delay_frames"), 0, MAX_CLUSTER_DELAY,
                        &config->cluster.delay_frames);
}

static bool read_web(JsonNode node, WebConfig *web)
{
    const JsonNode listen = json_member(node, "listen");
    if (!json_object(node, JSON_KEYS("listen", "token")) ||
        !json_text(json_member(node, "token"), web->token, sizeof web->token)) {
        return false;
    }
    const char *text = cJSON_GetStringValue(listen.item);
    if (!listen.item || (text && strcmp(text, "off") == 0)) {
        return true;
    }
    Endpoint endpoint;
    if (!config_endpoint_from_json(listen, &endpoint)) {
        return false;
    }
    if (!ip_is_loopback(&endpoint.host) && !*web->token) {
        return json_fail(listen, "a page on the network needs a token; add \"token\" to \"web\"");
    }
    if (text && strchr(text, ':')) {
        return json_text(listen, web->listen, sizeof web->listen);
    }
    snprintf(web->listen, sizeof web->listen, "127.0.0.1:%d", endpoint.port);
    return true;
}

static bool read_limiter(JsonNode node, Config *config)
{
    return json_object(node, JSON_KEYS("ceiling_db")) &&
           json_number(json_member(node, "ceiling_db"), -60, 0, &config->ceiling_db);
}

bool config_from_json(JsonNode top, Config *config)
{
    *config = config_default();
    return json_header(top, JSON_KEYS("layout", "scene", "scenes", "sounds", "state", "sources",
                                      "threads", "channels", "kernel", "limiter", "jack", "osc",
                                      "groups", "web", "monitor", "cluster")) &&
           read_file_name(json_member(top, "layout"), config->layout) &&
           read_file_name(json_member(top, "scene"), config->scene) &&
           read_file_name(json_member(top, "scenes"), config->osc.scenes) &&
           read_file_name(json_member(top, "sounds"), config->osc.sounds) &&
           read_file_name(json_member(top, "state"), config->state) &&
           json_integer(json_member(top, "sources"), 1, MAX_SOURCES, &config->sources) &&
           json_integer(json_member(top, "threads"), 1, MAX_THREADS, &config->threads) &&
           read_channels(json_member(top, "channels"), config) &&
           json_text(json_member(top, "kernel"), config->kernel, sizeof config->kernel) &&
           read_limiter(json_member(top, "limiter"), config) &&
           read_monitor(json_member(top, "monitor"), &config->monitor) &&
           read_cluster(json_member(top, "cluster"), config) &&
           read_jack(json_member(top, "jack"), &config->jack) &&
           config_osc_from_json(json_member(top, "osc"), &config->osc) &&
           config_groups_from_json(json_member(top, "groups"), &config->osc) &&
           read_web(json_member(top, "web"), &config->web);
}

bool config_read(const char *path, Config *config, Error *error)
{
    JsonDocument *document = json_open(path, error);
    if (!document) {
        return false;
    }
    const bool valid = config_from_json(json_root(document), config);
    json_close(document);
    return valid;
}
