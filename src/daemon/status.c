#include "daemon/status.h"

#include "daemon/problems.h"

static const char *state_name(const Session *session)
{
    if (session_stall(session) != STALL_NONE) {
        return "stalled";
    }
    if (!session->backend || session->jack.lost) {
        return session->tried ? "waiting" : "starting";
    }
    const bool heard =
        session->renderer && session->audio->settled_renderer && session->connected >= 0;
    if (!heard) {
        return *session->trouble.text ? "silent" : "starting";
    }
    return session_reloading(session) ? "reloading" : "running";
}

static void add_jack(const Session *session, cJSON *jack)
{
    const bool connected = session->backend && !session->jack.lost;
    cJSON_AddBoolToObject(jack, "connected", connected);
    cJSON_AddStringToObject(jack, "name", session->name);
    cJSON_AddNumberToObject(jack, "connections", session->connections);
    if (connected) {
        cJSON_AddNumberToObject(jack, "rate", session->jack.rate);
        cJSON_AddNumberToObject(jack, "period", session->jack.period);
        cJSON_AddNumberToObject(jack, "connected_outputs", fmax(session->connected, 0));
    }
}

static void add_engine(const Renderer *renderer, cJSON *engine)
{
    cJSON_AddNumberToObject(engine, "rate", renderer->info.rate);
    cJSON_AddNumberToObject(engine, "first_channel", renderer->info.first_channel);
    cJSON_AddNumberToObject(engine, "channels", renderer->info.channels);
    cJSON_AddNumberToObject(engine, "latency_frames", renderer_latency(renderer, SIDE_OUTPUT));
    cJSON_AddNumberToObject(engine, "threads", renderer->info.threads);
    cJSON_AddStringToObject(engine, "kernel", renderer->info.kernel);
    cJSON_AddNumberToObject(engine, "frames", (double)engine_frames(renderer->engine));
}

void status_add(const Session *session, cJSON *status)
{
    const double load = session->backend ? session->jack.load : 0;
    cJSON_AddStringToObject(status, "state", state_name(session));
    cJSON_AddNumberToObject(status, "load_percent", round(10 * load) / 10);
    const double worst_block = session->backend ? session->jack.worst_block : 0;
    cJSON_AddNumberToObject(status, "worst_block", round(1000 * worst_block) / 10);
    cJSON_AddBoolToObject(status, "overload_near", worst_block >= WORST_BLOCK_WARNING);
    cJSON_AddNumberToObject(status, "xruns", session->xruns);
    cJSON_AddNumberToObject(status, "reloads", session->reloads);
    cJSON_AddStringToObject(status, "last_error", problem_foremost().text);
    cJSON_AddBoolToObject(status, "last_good_files", *session->setup->replaces.text != 0);
    add_jack(session, cJSON_AddObjectToObject(status, "jack"));
    if (session->renderer) {
        add_engine(session->renderer, cJSON_AddObjectToObject(status, "engine"));
        link_report_status(session->renderer, status);
    }
}
