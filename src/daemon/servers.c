#include "daemon/servers.h"

#include "daemon/log.h"
#include "osc/wire/socket.h"

#include <arpa/inet.h>
#include <string.h>

static bool restart_web(Servers *servers, const WebConfig *config, Error *error)
{
    web_stop(servers->web);
    servers->web = NULL;
    if (!*config->listen) {
        return true;
    }
    servers->web = web_start(config, servers->show, servers->control, error);
    if (servers->web) {
        log_line(LOG_INFO, "the page is at http://%s/", config->listen);
    }
    return servers->web != NULL;
}

static void log_ports(const OscConfig *config)
{
    for (int i = 0; i < config->port_count; i++) {
        const Endpoint *port = &config->ports[i];
        const bool v4 = ip_is_v4(&port->host);
        const size_t skip = v4 ? sizeof port->host.bytes - sizeof(struct in_addr) : 0;
        char host[INET6_ADDRSTRLEN] = "";
        inet_ntop(v4 ? AF_INET : AF_INET6, port->host.bytes + skip, host, sizeof host);
        log_line(LOG_INFO, "OSC is at %s%s%s:%d (%s)", v4 ? "" : "[", host, v4 ? "" : "]",
                 port->port, port->tcp ? "TCP" : "UDP");
    }
}

static void warn_if_absent(const Endpoint *port)
{
    if (socket_address_is_absent(port)) {
        char name[PEER_TEXT_BYTES];
        endpoint_describe(port, name);
        log_line(LOG_WARNING,
                 "%s does not answer until this machine has that address; check the network, or "
                 "listen on 0.0.0.0",
                 name);
    }
}

static void warn_of_absent_addresses(const Config *config)
{
    for (int i = 0; i < config->osc.port_count; i++) {
        warn_if_absent(&config->osc.ports[i]);
    }
    Endpoint page;
    if (endpoint_parse(config->web.listen, &page, NULL)) {
        warn_if_absent(&page);
    }
}

bool servers_start(Servers *servers, Show *show, const Config *config, const ControlHost *host,
                   Error *error)
{
    *servers = (Servers){.show = show, .control = control_new(show, &config->osc, host, error)};
    if (!servers->control || !restart_web(servers, &config->web, error)) {
        return false;
    }
    log_ports(&config->osc);
    warn_of_absent_addresses(config);
    return true;
}

void servers_stop(Servers *servers)
{
    web_stop(servers->web);
    control_free(servers->control);
    *servers = (Servers){0};
}

bool servers_configure(Servers *servers, const Config *old, const Config *config, Error *error)
{
    const bool same_page = strcmp(old->web.listen, config->web.listen) == 0 &&
                           strcmp(old->web.token, config->web.token) == 0;
    if ((same_page || restart_web(servers, &config->web, error)) &&
        control_configure(servers->control, &config->osc, error)) {
        return true;
    }
    Error lost;
    if (!same_page && !restart_web(servers, &old->web, &lost)) {
        log_line(LOG_ERR, "%s", lost.text);
    }
    return false;
}

int servers_watch(Servers *servers, struct pollfd *watched, int timeout_ms)
{
    watched[0] = (struct pollfd){.fd = control_fd(servers->control), .events = POLLIN};
    watched[1] = (struct pollfd){.fd = servers->web ? web_fd(servers->web) : -1, .events = POLLIN};
    const int control_ms = control_timeout_ms(servers->control);
    const int web_ms = servers->web ? web_timeout_ms(servers->web) : timeout_ms;
    return (int)fmin(timeout_ms, fmin(control_ms, web_ms));
}

void servers_run(Servers *servers)
{
    if (servers->web) {
        web_run(servers->web);
    }
    control_run(servers->control);
}
