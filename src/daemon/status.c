#include "daemon/status.h"

#include "daemon/problems.h"
#include "osc/status_fields.h"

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

static void add_jack(const Session *session, cJSON *status)
{
    const bool connected = session->backend && !session->jack.lost;
    status_set_flag(status, STATUS_JACK_CONNECTED, connected);
    status_set_text(status, STATUS_JACK_NAME, session->name);
    status_set_number(status, STATUS_JACK_CONNECTIONS, session->connections);
    if (connected) {
        status_set_number(status, STATUS_JACK_RATE, session->jack.rate);
        status_set_number(status, STATUS_JACK_PERIOD, session->jack.period);
        status_set_number(status, STATUS_JACK_OUTPUTS, fmax(session->connected, 0));
    }
}

static void add_engine(const Renderer *renderer, cJSON *status)
{
    status_set_number(status, STATUS_ENGINE_RATE, renderer->info.rate);
    status_set_number(status, STATUS_ENGINE_FIRST_CHANNEL, renderer->info.first_channel);
    status_set_number(status, STATUS_ENGINE_CHANNELS, renderer->info.channels);
    status_set_number(status, STATUS_ENGINE_LATENCY, renderer_latency(renderer, SIDE_OUTPUT));
    status_set_number(status, STATUS_ENGINE_THREADS, renderer->info.threads);
    status_set_text(status, STATUS_ENGINE_KERNEL, renderer->info.kernel);
    status_set_number(status, STATUS_ENGINE_FRAMES, (double)engine_frames(renderer->engine));
}

void status_add(const Session *session, cJSON *status)
{
    const double load = session->backend ? session->jack.load : 0;
    status_set_text(status, STATUS_STATE, state_name(session));
    status_set_number(status, STATUS_LOAD, round(10 * load) / 10);
    const double worst_block = session->backend ? session->jack.worst_block : 0;
    status_set_number(status, STATUS_WORST_BLOCK, round(1000 * worst_block) / 10);
    status_set_flag(status, STATUS_OVERLOAD_NEAR, worst_block >= WORST_BLOCK_WARNING);
    status_set_number(status, STATUS_XRUNS, session->xruns);
    status_set_number(status, STATUS_RELOADS, session->reloads);
    status_set_text(status, STATUS_LAST_ERROR, problem_foremost().text);
    status_set_flag(status, STATUS_LAST_GOOD_FILES, *session->setup->replaces.text != 0);
    add_jack(session, status);
    if (session->renderer) {
        add_engine(session->renderer, status);
        link_report_status(session->renderer, status);
    }
}
