/* Who may use the page. Any site open in the operator's browser can send requests to loopback,
 * directly or by pointing its own name there, so the Host and Origin headers are checked too. */
#pragma once

#include "model/osc_config.h"

enum { MIN_TOKEN_BYTES = 8, MAX_TOKEN_BYTES = 256 };

typedef struct {
    bool loopback;                   /* the server listens on loopback only */
    char token[MAX_TOKEN_BYTES + 1]; /* empty for none; zero to its end */
    char machine[HOST_NAME_MAX + 1]; /* this machine's name */
} WebAccess;

/* Refuses an address beyond loopback without a token, and a token that is weak or that a header
 * cannot carry. `token` may be NULL. */
bool web_access_init(WebAccess *access, const IpAddress *address, const char *token, Error *error);

/* Each takes the value of a header, or NULL if the request has none. */
bool web_host_allowed(const WebAccess *access, const char *host);
bool web_origin_allowed(const char *origin, const char *host);
bool web_token_allowed(const WebAccess *access, const char *authorization);
