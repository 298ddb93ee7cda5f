/* The addresses that concern the daemon rather than the show. */
#include "osc/dialects/routes.h"

#include "osc/control_state.h"

#define DEFAULT_LEASE_SECONDS 60.0
#define MAX_LEASE_SECONDS 3600.0

static void get_status(Request *request)
{
    if (!request_spend(request, 20L * WORK_PER_QUERY)) {
        return;
    }
    cJSON *status = control_status(request->control);
    char *text = cJSON_PrintUnformatted(status);
    if (text) {
        request_answer(request, VALUES(TEXT(text)));
    }
    cJSON_free(text);
    cJSON_Delete(status);
}

static void get_ping(Request *request)
{
    request_reply(request, &(Message){"/wfs/pong", NULL, 0});
}

/* The millisecond at which it was first asked for, which no other run of the program shares. */
static void get_instance(Request *request)
{
    static double instance = -1;
    if (instance < 0) {
        instance = floor(fmod(1000 * clock_wall(), INT32_MAX));
    }
    request_answer(request, VALUES(INTEGER(instance)));
}

static bool reload(Request *request)
{
    const ControlHost *host = &request->control->host;
    if (!request_spend(request, WORK_PER_PACKET / 2) || !request_expect(request, 0, 1, "none")) {
        return false;
    }
    /* A button sends a number. Text is most likely a path, which no message may name. */
    double unused = 0;
    if (request->message->count == 1 && !request_number(request, 0, &unused)) {
        return error_set(&request->error, "it reads the same files again; send no values");
    }
    if (!host->reload) {
        return error_set(&request->error, "there is nothing to reload");
    }
    request->note = "reloaded";
    BackgroundJob *job = request_job(request, host->reload, "");
    if (job && !job->started) {
        job->context = host->context;
    }
    return job;
}

static bool lease(Request *request)
{
    const int count = request->message->count;
    double seconds = DEFAULT_LEASE_SECONDS;
    int port = 0;
    if (!request_expect(request, 0, 2, "[seconds [port]]") ||
        (count > 0 && !request_range(request, 0, 0, MAX_LEASE_SECONDS, &seconds)) ||
        (count > 1 && !request_whole(request, 1, 1, UINT16_MAX, &port))) {
        return false;
    }
    if (!request_lease(request, (Lease){request->route->tag, port, seconds})) {
        return false;
    }
    request->note = seconds > 0 ? "subscribed" : "unsubscribed";
    request_answer_number(request, seconds);
    return true;
}

/* The last two are our own answers: two programs that refused each other's would never stop. */
const Route wfs_service_routes[] = {
    {"/wfs/status", .get = get_status, .literal = true},
    {"/wfs/ping", .get = get_ping, .literal = true},
    {"/wfs/instance", .get = get_instance, .literal = true},
    {"/wfs/reload", reload, .literal = true},
    {"/wfs/subscribe", lease, .tag = SUBSCRIBE_CHANGES, .literal = true},
    {"/wfs/watch", lease, .tag = SUBSCRIBE_WATCH, .literal = true},
    {"/wfs/error", route_ignore, .literal = true},
    {"/wfs/pong", route_ignore, .literal = true},
    {0},
};
