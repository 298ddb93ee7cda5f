#include "web/access.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { HOST_BYTES = 256 };

static bool token_check(const char *token, Error *error)
{
    const size_t length = strlen(token);
    if (length < MIN_TOKEN_BYTES || length > MAX_TOKEN_BYTES) {
        return error_set(error, "the page's token has %zu characters; use %d to %d", length,
                         MIN_TOKEN_BYTES, MAX_TOKEN_BYTES);
    }
    for (size_t i = 0; i < length; i++) {
        if (token[i] <= ' ' || token[i] > '~') {
            return error_set(error, "the page's token has a space or a character outside ASCII; "
                                    "use letters, digits and punctuation");
        }
    }
    return true;
}

bool web_access_init(WebAccess *access, const IpAddress *address, const char *token, Error *error)
{
    *access = (WebAccess){.loopback = ip_is_loopback(address)};
    if (gethostname(access->machine, sizeof access->machine - 1) != 0) {
        access->machine[0] = '\0';
    }
    if (!token || !token[0]) {
        return access->loopback ||
               error_set(error, "the page needs a token on an address other than loopback; set one "
                                "in the config file, or use 127.0.0.1");
    }
    snprintf(access->token, sizeof access->token, "%s", token);
    return token_check(token, error);
}

/* "name:80" and "[::1]:80" give "name" and "::1". The port may be a tunnel's, so any will do. */
static bool host_name(const char *host, char name[HOST_BYTES])
{
    const bool bracketed = host[0] == '[';
    const char *start = host + bracketed;
    const size_t length = strcspn(start, bracketed ? "]" : ":");
    if (length == 0 || length >= HOST_BYTES || (bracketed && start[length] != ']')) {
        return false;
    }
    snprintf(name, HOST_BYTES, "%.*s", (int)length, start);
    const char *port = start + length + bracketed;
    return !port[0] || (port[0] == ':' && !port[1 + strspn(port + 1, "0123456789")]);
}

static bool numeric_host(const char *name, IpAddress *address)
{
    *address = (IpAddress){.bytes = {[10] = 0xff, [11] = 0xff}};
    return inet_pton(AF_INET, name, address->bytes + 12) == 1 ||
           inet_pton(AF_INET6, name, address->bytes) == 1;
}

static bool names_machine(const WebAccess *access, const char *name)
{
    char multicast[sizeof access->machine + sizeof ".local"];
    snprintf(multicast, sizeof multicast, "%s.local", access->machine);
    return strcasecmp(name, access->machine) == 0 || strcasecmp(name, multicast) == 0;
}

bool web_host_allowed(const WebAccess *access, const char *host)
{
    char name[HOST_BYTES];
    if (!host || !host_name(host, name)) {
        return false;
    }
    /* Only a name can be pointed here by a stranger. A number may be a router's that forwards. */
    IpAddress address;
    if (numeric_host(name, &address)) {
        return !access->loopback || ip_is_loopback(&address);
    }
    return strcasecmp(name, "localhost") == 0 || (!access->loopback && names_machine(access, name));
}

bool web_origin_allowed(const char *origin, const char *host)
{
    if (!origin) {
        return true;
    }
    const char *authority = strstr(origin, "://");
    return host && authority && strcasecmp(authority + strlen("://"), host) == 0;
}

bool web_token_allowed(const WebAccess *access, const char *authorization)
{
    static const char scheme[] = "Bearer ";
    if (!access->token[0]) {
        return true;
    }
    if (!authorization || strncasecmp(authorization, scheme, strlen(scheme)) != 0) {
        return false;
    }
    const char *token = authorization + strlen(scheme);
    char offered[sizeof access->token] = {0};
    snprintf(offered, sizeof offered, "%s", token);

    /* Every byte is compared, so the time taken does not tell how much was right. */
    volatile unsigned difference = strlen(token) > MAX_TOKEN_BYTES;
    for (size_t i = 0; i < sizeof offered; i++) {
        difference |= (unsigned char)(offered[i] ^ access->token[i]);
    }
    return difference == 0;
}
