#include "daemon/job.h"

static void open_backend(Job *job)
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

static void patch(Job *job, const Deck *deck)
{
    job->connected = patchbay_update(job->patchbay, job->backend, &job->setup->config.jack, deck,
                                     job->ports_changed);
}

static void build(Job *job)
{
    job->deck = deck_new(job->setup, backend_state(job->backend).rate,
                         backend_priority(job->backend), &job->error);
    if (job->deck && !backend_add_ports(job->backend, job->deck, &job->error)) {
        backend_keep_ports(job->backend, job->playing);
        deck_free(job->deck);
        job->deck = NULL;
    }
    if (job->deck && !job->playing) {
        /* The first sound should find its cables in place. */
        job->ports_changed = true;
        patch(job, job->deck);
        backend_keep_ports(job->backend, job->deck);
    }
}

static void tidy(Job *job)
{
    backend_keep_ports(job->backend, job->playing);
    deck_free(job->deck);
}

void job_run(void *context)
{
    Job *job = context;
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
