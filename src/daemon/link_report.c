#include "daemon/link_report.h"

#include "cluster/cluster.h"
#include "daemon/log.h"
#include "osc/status_fields.h"

#include <string.h>

#define PAUSE_SECONDS 1.0
#define CROWDED_PAUSE_SECONDS 60.0
/* A recall defers a few changes by a tick or two, which nobody hears. */
enum { MANY_DEFERRED = 5000 };

static const struct {
    const char *name;
    int priority;
    const char *text;
} states[LINK_STATE_COUNT] = {
    [LINK_WAITING] = {"waiting", LOG_ERR, "silent: no leader is heard on receive_1"},
    [LINK_JOINING] = {"joining", LOG_INFO, "joining the leader"},
    [LINK_FOLLOWING] = {"following", LOG_NOTICE, "following the leader"},
    [LINK_DAMAGED] = {"damaged", LOG_ERR,
                      "silent: the link arrives damaged; connect every receive port in order, and "
                      "look for packet loss"},
    [LINK_OTHER_VERSION] = {"other_version", LOG_ERR,
                            "silent: the leader has another version than " WFS_VERSION
                            "; install the same on all machines"},
    [LINK_OTHER_LAYOUT] = {"other_layout", LOG_ERR,
                           "silent: the leader has another layout; copy its file here and reload"},
    [LINK_OTHER_RATE] =
        {"other_rate", LOG_ERR,
         "silent: the leader has another sample rate; use the same on all machines"},
    [LINK_OTHER_SOURCES] = {"other_sources", LOG_ERR,
                            "silent: the leader has another number of sources"},
};

static void report_follower(LinkReport *report, const Renderer *renderer, LinkReading link,
                            double now)
{
    Error line;
    int priority = states[link.state].priority;
    if (link.state == LINK_OTHER_SOURCES) {
        error_set(&line, "%s; set \"sources\" to %d here", states[link.state].text,
                  link.leader_sources);
    } else if (link.state == LINK_FOLLOWING && link.other_kernel) {
        priority = LOG_WARNING;
        error_set(&line,
                  "%s, whose kernel is not %s, so rounding differs; set the same \"kernel\" on "
                  "all machines",
                  states[link.state].text, renderer->info.kernel);
    } else {
        error_set(&line, "%s", states[link.state].text);
    }
    if (link.state == LINK_FOLLOWING && link.joins > 1 && link.joins != report->joins) {
        log_line(LOG_WARNING, "the link broke, and is whole again");
        report->quiet_until = now + PAUSE_SECONDS;
    }
    report->joins = link.state == LINK_FOLLOWING ? link.joins : report->joins;
    /* Connecting and joining pass through states that are no news unless they last. */
    const bool following = link.state == LINK_FOLLOWING;
    report->silent_since = following ? 0 : (report->silent_since > 0 ? report->silent_since : now);
    const bool lasting = following || now > report->silent_since + PAUSE_SECONDS;
    if (lasting && link.state != LINK_JOINING && strcmp(line.text, report->said.text) != 0) {
        log_once(priority, &report->said, line.text);
        report->quiet_until = now + PAUSE_SECONDS;
    }
}

static void report_leader(LinkReport *report, LinkReading link, double now)
{
    const bool crowded = link.deferred > report->deferred + MANY_DEFERRED;
    if (crowded) {
        log_line(LOG_WARNING, "more changes than the link has room for, so sources move in coarser "
                              "steps on all machines; a larger \"sources\" makes more room");
    }
    report->deferred = link.deferred;
    report->quiet_until = now + (crowded ? CROWDED_PAUSE_SECONDS : PAUSE_SECONDS);
}

void link_report_run(LinkReport *report, const Renderer *renderer, double now)
{
    if (!renderer || renderer->info.role != ROLE_FOLLOWER) {
        log_over(&report->said);
    }
    if (!renderer || renderer->info.role == ROLE_ALONE || now < report->quiet_until) {
        return;
    }
    if (renderer->info.role == ROLE_LEADER) {
        report_leader(report, cluster_reading(renderer->engine), now);
    } else {
        report_follower(report, renderer, cluster_reading(renderer->engine), now);
    }
}

void link_report_status(const Renderer *renderer, cJSON *status)
{
    if (renderer->info.role == ROLE_ALONE) {
        return;
    }
    const LinkReading link = cluster_reading(renderer->engine);
    const bool leader = renderer->info.role == ROLE_LEADER;
    status_set_text(status, STATUS_CLUSTER_STATE, leader ? "leading" : states[link.state].name);
    status_set_number(status, STATUS_CLUSTER_PORTS, renderer->info.link_ports);
    status_set_number(status, leader ? STATUS_CLUSTER_DEFERRED : STATUS_CLUSTER_JOINS,
                      (double)(leader ? link.deferred : link.joins));
}
