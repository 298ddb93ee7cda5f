/* The parts of a config file that concern remote control. */
#pragma once

#include "formats/json.h"
#include "model/osc_config.h"

/* Each accepts an absent node, and changes only what the node gives. */
bool config_osc_from_json(JsonNode osc, OscConfig *config);
bool config_groups_from_json(JsonNode groups, OscConfig *config);

/* "HOST:PORT", or a bare port number for loopback. The node must be present. */
bool config_endpoint_from_json(JsonNode node, Endpoint *endpoint);

/* For keys that take one value or a list of them: walks either. */
JsonNode config_first(JsonNode one_or_list);
JsonNode config_next(JsonNode one_or_list, JsonNode entry);
