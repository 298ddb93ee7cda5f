#include "daemon/flags.h"

#include "daemon/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name, *argument, *help;
} table[FLAG_COUNT] = {
    [FLAG_CONFIG] = {"config", "FILE", "settings; a flag overrides them"},
    [FLAG_LAYOUT] = {"layout", "FILE", "the venue's loudspeakers"},
    [FLAG_SCENE] = {"scene", "FILE", "the scene to start with"},
    [FLAG_SOURCES] = {"sources", "N", "JACK inputs (16, or more if the scene has more)"},
    [FLAG_NAME] = {"name", "NAME", "the JACK client's name (wfsd)"},
    [FLAG_NO_CONNECT] = {"no-connect", NULL, "do not connect the ports to the interface"},
    [FLAG_OSC] = {"osc", "HOST:PORT", "where to listen for OSC over UDP (127.0.0.1:4001)"},
    [FLAG_WEB] = {"web", "HOST:PORT", "serve the page, as at 127.0.0.1:4080; or off (off)"},
    [FLAG_STATE] = {"state", "FILE", "keep the show here, and bring it back at the start"},
    [FLAG_THREADS] = {"threads", "N", "threads that render (1)"},
    [FLAG_CHANNELS] = {"channels", "A-B", "render only these channels"},
    [FLAG_KERNEL] = {"kernel", "NAME", "avx512, avx2 or scalar (the best that the CPU runs)"},
};

bool flags_parse(int argc, char **argv, Flags *flags, int *status)
{
    Option options[FLAG_COUNT + 1] = {0};
    bool given[FLAG_COUNT] = {0};
    *flags = (Flags){0};
    for (int i = 0; i < FLAG_COUNT; i++) {
        options[i] =
            (Option){table[i].name, table[i].argument, table[i].help,
                     .flag = table[i].argument ? NULL : &given[i], .text = &flags->values[i]};
    }
    const Usage usage = {
        NULL, NULL,
        "Renders sources on a loudspeaker array by Wave Field Synthesis, as a JACK client.\n"
        "It needs --layout or --config. SIGHUP reloads both; SIGTERM fades out and exits.",
        options};
    Error error;
    const CommandLineResult result = command_line_parse("wfsd", &usage, &argc, argv, &error);
    for (int i = 0; i < FLAG_COUNT; i++) {
        flags->values[i] = given[i] ? "" : flags->values[i];
    }
    if (result == COMMAND_LINE_BAD) {
        log_line(LOG_ERR, "%s", error.text);
    }
    *status = result == COMMAND_LINE_BAD ? EXIT_USAGE : 0;
    return result == COMMAND_LINE_TAKEN;
}

static bool take_text(const char *value, char *to, size_t size, Error *error)
{
    return (size_t)snprintf(to, size, "%s", value) < size ||
           error_set(error, "longer than %zu bytes", size - 1);
}

static bool take_count(const char *value, int highest, int *count, Error *error)
{
    char *end = NULL;
    const long number = strtol(value, &end, 10);
    if (*end || number < 1 || number > highest) {
        return error_set(error, "\"%.40s\" is not a whole number from 1 to %d", value, highest);
    }
    *count = (int)number;
    return true;
}

/* Takes the place of the config's UDP ports; those of TCP stay. */
static bool take_osc(const char *value, OscConfig *osc, Error *error)
{
    Endpoint ports[MAX_OSC_PORTS] = {0};
    int count = 1;
    for (int i = 0; i < osc->port_count && count < MAX_OSC_PORTS; i++) {
        if (osc->ports[i].tcp) {
            ports[count++] = osc->ports[i];
        }
    }
    if (!endpoint_parse(value, &ports[0], error)) {
        return false;
    }
    memcpy(osc->ports, ports, sizeof ports);
    osc->port_count = count;
    return ip_is_loopback(&ports[0].host) || osc->allow_count > 0 ||
           error_set(error, "this listens to the network, but no sender is allowed; add "
                            "\"osc\": {\"allow\": [\"192.168.1.0/24\"]} to a --config file");
}

static bool take_web(const char *value, WebConfig *web, Error *error)
{
    if (strcmp(value, "off") == 0) {
        *web->listen = '\0';
        return true;
    }
    Endpoint endpoint;
    if (!endpoint_parse(value, &endpoint, error)) {
        return false;
    }
    snprintf(web->listen, sizeof web->listen, "%s%s",
             strchr(value, ':') ? "" : "127.0.0.1:", value);
    return ip_is_loopback(&endpoint.host) || *web->token ||
           error_set(error, "a page on the network needs a token; add "
                            "\"web\": {\"token\": \"...\"} to a --config file");
}

static bool take(Flag flag, const char *value, Config *config, Error *error)
{
    switch (flag) {
    case FLAG_LAYOUT:
        return take_text(value, config->layout, sizeof config->layout, error);
    case FLAG_SCENE:
        return take_text(value, config->scene, sizeof config->scene, error);
    case FLAG_STATE:
        return take_text(value, config->state, sizeof config->state, error);
    case FLAG_KERNEL:
        return take_text(value, config->kernel, sizeof config->kernel, error);
    case FLAG_SOURCES:
        return take_count(value, MAX_SOURCES, &config->sources, error);
    case FLAG_THREADS:
        return take_count(value, MAX_THREADS, &config->threads, error);
    case FLAG_NAME:
        return client_name_check(value, error) &&
               take_text(value, config->jack.name, sizeof config->jack.name, error);
    case FLAG_NO_CONNECT:
        config->jack.inputs.count = 0;
        config->jack.outputs.count = 0;
        config->jack.monitor.count = 0;
        config->jack.link.count = 0;
        return true;
    case FLAG_OSC:
        return take_osc(value, &config->osc, error);
    case FLAG_WEB:
        return take_web(value, &config->web, error);
    case FLAG_CHANNELS:
        return channel_range_parse(value, &config->first_channel, &config->last_channel, error);
    default:
        return true;
    }
}

bool flags_apply(const Flags *flags, Config *config, Error *error)
{
    for (int i = 0; i < FLAG_COUNT; i++) {
        Error cause;
        if (flags->values[i] && !take((Flag)i, flags->values[i], config, &cause)) {
            return error_set(error, "--%s: %s", table[i].name, cause.text);
        }
    }
    return true;
}
