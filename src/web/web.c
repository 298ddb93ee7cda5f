/* HTTP through libmicrohttpd. The page asks for each update when it has drawn the last, so a slow
 * browser gets fewer of them, and a stuck one holds one answer until its connection times out. */
#include "web/web.h"

#include "base/clock.h"
#include "base/hash.h"
#include "osc/wire/socket.h"
#include "web/access.h"
#include "web/routes.h"

#include <arpa/inet.h>
#include <errno.h>
#include <microhttpd.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    MAX_CONNECTIONS = 64,
    MAX_CONNECTIONS_PER_PEER = 32,
    MAX_BODY_BYTES = 8192,
    IDLE_SECONDS = 10,
    LONGEST_WAIT_MS = 1000,
};

/* A request in hand. */
typedef struct Exchange {
    struct MHD_Connection *connection;
    BackgroundJob *jobs;
    struct Exchange *next; /* among those that are suspended until their jobs have finished */
    size_t size;
    char bytes[MAX_BODY_BYTES];
} Exchange;

struct Web {
    struct MHD_Daemon *server;
    WebAccess access;
    Site site;
    Exchange *suspended;
};

static const char *header(struct MHD_Connection *connection, const char *name)
{
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

static enum MHD_Result send_reply(struct MHD_Connection *connection, Reply reply)
{
    if (!reply.bytes) {
        return MHD_NO;
    }
    void *bytes = (void *)reply.bytes;
    struct MHD_Response *response = MHD_create_response_from_buffer(
        reply.size, bytes, reply.allocated ? MHD_RESPMEM_MUST_FREE : MHD_RESPMEM_PERSISTENT);
    if (!response) {
        free(reply.allocated ? bytes : NULL);
        return MHD_NO;
    }
    MHD_add_response_header(response, "Content-Type", reply.type);
    MHD_add_response_header(response, "Cache-Control", "no-store");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Content-Security-Policy",
                            "default-src 'self'; base-uri 'none'; frame-ancestors 'none'");
    if (reply.status == MHD_HTTP_UNAUTHORIZED) {
        MHD_add_response_header(response, "WWW-Authenticate", "Bearer");
    }
    const enum MHD_Result result = MHD_queue_response(connection, reply.status, response);
    MHD_destroy_response(response);
    return result;
}

typedef struct {
    unsigned status;
    const char *reason; /* NULL if the request may go on */
} Verdict;

/* A form on another site can post without asking first, but cannot call its body JSON. */
static Verdict judge_body(struct MHD_Connection *connection, const char *method)
{
    static const char json[] = "application/json";
    const char *length = header(connection, "Content-Length");
    const char *type = header(connection, "Content-Type");
    if (header(connection, "Transfer-Encoding")) {
        return (Verdict){MHD_HTTP_LENGTH_REQUIRED, "send the body with a Content-Length"};
    }
    if (length && strtoull(length, NULL, 10) > MAX_BODY_BYTES) {
        return (Verdict){MHD_HTTP_CONTENT_TOO_LARGE, "the body is too large; the limit is 8 KiB"};
    }
    if (strcmp(method, "POST") == 0 && (!type || strncasecmp(type, json, strlen(json)) != 0)) {
        return (Verdict){MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "send Content-Type: application/json"};
    }
    return (Verdict){0};
}

static Verdict judge(const Web *web, struct MHD_Connection *connection, const char *method,
                     const char *path)
{
    const char *host = header(connection, "Host");
    if (!web_host_allowed(&web->access, host)) {
        return (Verdict){MHD_HTTP_FORBIDDEN, "foreign Host header; use the address of wfsd"};
    }
    if (!web_origin_allowed(header(connection, "Origin"), host)) {
        return (Verdict){MHD_HTTP_FORBIDDEN, "foreign Origin header; use the page of wfsd"};
    }
    if (!route_is_public(path) &&
        !web_token_allowed(&web->access, header(connection, "Authorization"))) {
        return (Verdict){MHD_HTTP_UNAUTHORIZED,
                         "wrong or missing token; send Authorization: Bearer TOKEN"};
    }
    return judge_body(connection, method);
}

static void name_sender(struct MHD_Connection *connection, char *sender, size_t size)
{
    const union MHD_ConnectionInfo *info =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS);
    char host[INET6_ADDRSTRLEN] = "?";
    if (info) {
        const bool v4 = info->client_addr->sa_family == AF_INET;
        getnameinfo(info->client_addr,
                    v4 ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6), host,
                    sizeof host, NULL, 0, NI_NUMERICHOST);
    }
    snprintf(sender, size, "page at %s", host);
}

static Reply answer(const Web *web, struct MHD_Connection *connection, const char *method,
                    const char *path, Exchange *body)
{
    char sender[INET6_ADDRSTRLEN + 16];
    name_sender(connection, sender, sizeof sender);
    const WebRequest request = {
        .method = method,
        .path = path,
        .sender = sender,
        .revision = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "revision"),
        .source = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "source"),
        .body = body->bytes,
        .body_size = body->size,
        .jobs = &body->jobs,
    };
    return route_answer(&web->site, &request);
}

/* Called once with the headers, once for each piece of the body, and once at the end. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *piece, size_t *piece_size, void **state)
{
    (void)version;
    Web *web = context;
    Exchange *body = *state;
    if (!body) {
        const Verdict verdict = judge(web, connection, method, path);
        if (verdict.reason) {
            return send_reply(connection, reply_refusal(verdict.status, verdict.reason));
        }
        *state = calloc(1, sizeof *body);
        return *state ? MHD_YES : MHD_NO;
    }
    if (*piece_size == 0) {
        const Reply reply = answer(web, connection, method, path, body);
        if (reply.status) {
            return send_reply(connection, reply);
        }
        body->connection = connection;
        body->next = web->suspended;
        web->suspended = body;
        background_run_all(body->jobs);
        MHD_suspend_connection(connection);
        return MHD_YES;
    }
    if (*piece_size > sizeof body->bytes - body->size) {
        return MHD_NO;
    }
    memcpy(body->bytes + body->size, piece, *piece_size);
    body->size += *piece_size;
    *piece_size = 0;
    return MHD_YES;
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode code)
{
    (void)context;
    (void)connection;
    (void)code;
    Exchange *exchange = *state;
    if (exchange) {
        background_drop(&exchange->jobs);
    }
    free(exchange);
    *state = NULL;
}

/* The socket is opened here because libmicrohttpd does not say why it could not. -1 with errno. */
static int open_listener(const Endpoint *endpoint, bool await_address)
{
    struct sockaddr_in v4 = {.sin_family = AF_INET, .sin_port = htons(endpoint->port)};
    struct sockaddr_in6 v6 = {.sin6_family = AF_INET6, .sin6_port = htons(endpoint->port)};
    memcpy(&v4.sin_addr, endpoint->host.bytes + 12, sizeof v4.sin_addr);
    memcpy(&v6.sin6_addr, endpoint->host.bytes, sizeof v6.sin6_addr);
    const bool is_v4 = ip_is_v4(&endpoint->host);
    const struct sockaddr *address = is_v4 ? (struct sockaddr *)&v4 : (struct sockaddr *)&v6;

    const int fd = socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const int on = 1;
    if (fd >= 0 && await_address) {
        socket_await_address(fd);
    }
    if (fd >= 0 &&
        (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
         bind(fd, address, is_v4 ? sizeof v4 : sizeof v6) != 0 || listen(fd, MAX_CONNECTIONS))) {
        const int cause = errno;
        close(fd);
        errno = cause;
        return -1;
    }
    return fd;
}

static bool start_server(Web *web, const WebConfig *config, Error *error)
{
    const char *address = config->listen;
    Endpoint endpoint;
    if (!endpoint_parse(address, &endpoint, error) ||
        !web_access_init(&web->access, &endpoint.host, config->token, error)) {
        return false;
    }
    const int listener = open_listener(&endpoint, config->await_address);
    if (listener < 0) {
        return error_set(error,
                         "cannot serve the page on %s: %s; choose another address with --web",
                         address, strerror(errno));
    }
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, MAX_CONNECTIONS, NULL},
        {MHD_OPTION_PER_IP_CONNECTION_LIMIT, MAX_CONNECTIONS_PER_PEER, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, NULL},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)on_completed, NULL},
        {MHD_OPTION_END, 0, NULL},
    };
    web->server = MHD_start_daemon(MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL,
                                   on_request, web, MHD_OPTION_ARRAY, options, MHD_OPTION_END);
    return web->server ||
           error_set(error, "cannot serve the page on %s: libmicrohttpd did not start", address);
}

Web *web_start(const WebConfig *config, Show *show, Control *control, Error *error)
{
    Web *web = calloc(1, sizeof *web);
    if (!web) {
        error_set(error, "out of memory");
        return NULL;
    }
    const double now = clock_wall();
    web->site = (Site){show, control, hash32(0, &now, sizeof now)};
    if (!start_server(web, config, error)) {
        free(web);
        return NULL;
    }
    return web;
}

int web_fd(const Web *web)
{
    return MHD_get_daemon_info(web->server, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
}

/* A full server stops listening, and only starts again in the run after its connections close.
 * So there is always a next run. */
int web_timeout_ms(Web *web)
{
    MHD_UNSIGNED_LONG_LONG wait = 0;
    if (web->suspended) {
        return (int)ceil(1000 * BACKGROUND_POLL_SECONDS);
    }
    const bool waiting = MHD_get_timeout(web->server, &wait) == MHD_YES;
    return waiting && wait < LONGEST_WAIT_MS ? (int)wait : LONGEST_WAIT_MS;
}

static void resume(Web *web, bool all)
{
    for (Exchange **place = &web->suspended; *place;) {
        Exchange *exchange = *place;
        if (all || background_run_all(exchange->jobs)) {
            *place = exchange->next;
            MHD_resume_connection(exchange->connection);
        } else {
            place = &exchange->next;
        }
    }
}

void web_run(Web *web)
{
    resume(web, false);
    MHD_run(web->server);
}

void web_stop(Web *web)
{
    if (web) {
        resume(web, true);
        MHD_stop_daemon(web->server);
        free(web);
    }
}
