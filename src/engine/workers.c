#include "engine/workers.h"

#include "base/vectorise.h"
#include "dsp/flush.h"
#include "model/bounds.h"

#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    SPINS = 4000,    /* some tens of microseconds, after which a waiting thread sleeps */
    COUNT_BITS = 16, /* of `round`; the rest numbers it */
};

typedef struct {
    Workers *workers;
    int number;
    pthread_t thread;
} Worker;

struct Workers {
    /* The caller writes this cache line, */
    _Alignas(64) _Atomic uint64_t round;
    WorkerJob *job;
    void *context;
    atomic_uint bell; /* a futex, rung for each round */
    atomic_int sleepers;
    atomic_bool busy, quit;
    int threads, started;
    /* and the workers the next. */
    _Alignas(64) atomic_uint unfinished; /* a futex */
    atomic_bool caller_sleeps;
    Worker list[MAX_THREADS];
    _Atomic uint64_t claims[MAX_JOBS]; /* the last round in which each was taken */
};

static void relax(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

static void futex_wait(atomic_uint *word, unsigned value)
{
    syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, value, NULL, NULL, 0);
}

static void futex_wake(atomic_uint *word)
{
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

static bool claim(Workers *workers, int job, uint64_t round)
{
    uint64_t last = atomic_load_explicit(&workers->claims[job], memory_order_relaxed);
    return last < round && atomic_compare_exchange_strong(&workers->claims[job], &last, round);
}

/* A thread does its own share first, so that a job's data stays in one cache from round to round.
 * Then it helps the others, from the far end of theirs. */
static void work(Workers *workers, uint64_t round, int thread)
{
    const int count = (int)(round & ((1U << COUNT_BITS) - 1));
    const int first = count * thread / workers->threads;
    const int own = count * (thread + 1) / workers->threads - first;
    unsigned done = 0;
    for (int i = 0; i < count; i++) {
        const int job = i < own ? first + i : (first + count - 1 - (i - own)) % count;
        if (claim(workers, job, round)) {
            workers->job(workers->context, job, thread);
            done++;
        }
    }
    if (done > 0 && atomic_fetch_sub(&workers->unfinished, done) == done &&
        atomic_load(&workers->caller_sleeps)) {
        futex_wake(&workers->unfinished);
    }
}

static void await_bell(Workers *workers, unsigned heard)
{
    for (int spin = 0; spin < SPINS && atomic_load(&workers->busy); spin++) {
        if (atomic_load(&workers->bell) != heard) {
            return;
        }
        relax();
    }
    atomic_fetch_add(&workers->sleepers, 1);
    futex_wait(&workers->bell, heard);
    atomic_fetch_sub(&workers->sleepers, 1);
}

static void *worker_main(void *argument)
{
    const Worker *worker = argument;
    Workers *workers = worker->workers;
    flush_denormals();
    for (;;) {
        const unsigned heard = atomic_load(&workers->bell);
        if (atomic_load(&workers->quit)) {
            return NULL;
        }
        work(workers, atomic_load(&workers->round), worker->number);
        await_bell(workers, heard);
    }
}

Workers *workers_new(int threads, int priority, bool *priority_refused)
{
    Workers *workers = lanes_alloc(1, sizeof *workers);
    if (!workers) {
        return NULL;
    }
    workers->threads = threads;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, (size_t)1 << 20); /* all of it may be locked in memory */
    while (workers->started < threads - 1) {
        Worker *worker = &workers->list[workers->started];
        *worker = (Worker){.workers = workers, .number = workers->started + 1};
        if (pthread_create(&worker->thread, &attributes, worker_main, worker) != 0) {
            workers_free(workers);
            workers = NULL;
            break;
        }
        workers->started++;
        pthread_setname_np(worker->thread, "wfs-worker");
        const struct sched_param schedule = {.sched_priority = priority};
        if (priority > 0 && pthread_setschedparam(worker->thread, SCHED_FIFO, &schedule) != 0) {
            *priority_refused = true;
        }
    }
    pthread_attr_destroy(&attributes);
    return workers;
}

void workers_free(Workers *workers)
{
    if (!workers) {
        return;
    }
    atomic_store(&workers->quit, true);
    atomic_fetch_add(&workers->bell, 1);
    futex_wake(&workers->bell);
    for (int i = 0; i < workers->started; i++) {
        pthread_join(workers->list[i].thread, NULL);
    }
    free(workers);
}

static void await_workers(Workers *workers)
{
    for (int spin = 0; spin < SPINS; spin++) {
        if (atomic_load(&workers->unfinished) == 0) {
            return;
        }
        relax();
    }
    /* The worker may need this very core to finish. */
    atomic_store(&workers->caller_sleeps, true);
    for (unsigned left; (left = atomic_load(&workers->unfinished)) != 0;) {
        futex_wait(&workers->unfinished, left);
    }
    atomic_store(&workers->caller_sleeps, false);
}

void workers_run(Workers *workers, WorkerJob *job, void *context, int count)
{
    if (workers->threads == 1) {
        for (int i = 0; i < count; i++) {
            job(context, i, 0);
        }
        return;
    }
    workers->job = job;
    workers->context = context;
    const uint64_t round = ((atomic_load(&workers->round) >> COUNT_BITS) + 1) << COUNT_BITS | count;
    atomic_store(&workers->unfinished, count);
    atomic_store(&workers->busy, true);
    atomic_store(&workers->round, round);
    atomic_fetch_add(&workers->bell, 1);
    if (atomic_load(&workers->sleepers) > 0) {
        futex_wake(&workers->bell);
    }
    work(workers, round, 0);
    await_workers(workers);
}

void workers_rest(Workers *workers)
{
    atomic_store_explicit(&workers->busy, false, memory_order_relaxed);
}
