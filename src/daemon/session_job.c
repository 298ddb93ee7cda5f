#include "daemon/session_job.h"

static void open_backend(SessionJob *job)
{
    job->audio = audio_new();
    if (!job->audio) {
        error_set(&job->error, "out of memory");
        return;
    }
    job->backend = backend_open(job->name, job->audio, &job->error);
    if (!job->backend) {
        audio_free(job->audio);
        job->audio = NULL;
    }
}

static void patch(SessionJob *job, const Renderer *renderer)
{
    job->connected = patchbay_update(job->patchbay, job->backend, &job->setup->config.jack,
                                     renderer, job->ports_changed);
    backend_report_latency(job->backend);
}

static void build(SessionJob *job)
{
    job->renderer = renderer_new(job->setup, backend_state(job->backend).rate,
                                 backend_priority(job->backend), &job->error);
    if (job->renderer && !backend_add_ports(job->backend, job->renderer, &job->error)) {
        backend_keep_ports(job->backend, job->playing);
        renderer_free(job->renderer);
        job->renderer = NULL;
    }
    if (job->renderer && !job->playing) {
        /* The first sound should find its cables in place. */
        job->ports_changed = true;
        patch(job, job->renderer);
        backend_keep_ports(job->backend, job->renderer);
    }
}

static void tidy(SessionJob *job)
{
    backend_keep_ports(job->backend, job->playing);
    renderer_free(job->renderer);
}

void session_job_run(void *context)
{
    SessionJob *job = context;
    switch (job->kind) {
    case JOB_OPEN:
        open_backend(job);
        break;
    case JOB_BUILD:
        build(job);
        break;
    case JOB_TIDY:
        tidy(job);
        break;
    case JOB_PATCH:
        patch(job, job->playing);
        break;
    case JOB_CLOSE:
        backend_close(job->backend);
        break;
    }
}
