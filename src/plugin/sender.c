#include "plugin/sender.h"

#include "base/clock.h"

#include <pthread.h>

enum { STEP_NANOSECONDS = 10 * 1000 * 1000 };

static pthread_mutex_t thread_lock = PTHREAD_MUTEX_INITIALIZER; /* for starting and ending it */
static pthread_t thread;
static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
static SenderEntry *entries;

/* False once there is no entry. */
static bool step(void)
{
    pthread_mutex_lock(&list_lock);
    const double now = clock_steady();
    for (SenderEntry *entry = entries; entry; entry = entry->next) {
        const PannerState *state = exchange_read(&entry->exchange);
        entry->exchange.status = daemon_link_step(&entry->link, state, now);
    }
    const bool more = entries != NULL;
    pthread_mutex_unlock(&list_lock);
    return more;
}

static void *run(void *unused)
{
    (void)unused;
    pthread_setname_np(pthread_self(), "wfsd-panner");
    while (step()) {
        struct timespec pause = {.tv_nsec = STEP_NANOSECONDS};
        while (nanosleep(&pause, &pause) != 0) {
        }
    }
    return NULL;
}

bool sender_add(SenderEntry *entry)
{
    exchange_init(&entry->exchange);
    daemon_link_init(&entry->link);
    pthread_mutex_lock(&thread_lock);
    pthread_mutex_lock(&list_lock);
    const bool running = entries || pthread_create(&thread, NULL, run, NULL) == 0;
    if (running) {
        entry->next = entries;
        entries = entry;
    }
    pthread_mutex_unlock(&list_lock);
    pthread_mutex_unlock(&thread_lock);
    return running;
}

void sender_remove(SenderEntry *entry)
{
    pthread_mutex_lock(&thread_lock);
    pthread_mutex_lock(&list_lock);
    SenderEntry **place = &entries;
    while (*place != entry) {
        place = &(*place)->next;
    }
    *place = entry->next;
    const bool last = entries == NULL;
    pthread_mutex_unlock(&list_lock);
    /* The host may unload this library next. */
    if (last) {
        pthread_join(thread, NULL);
    }
    pthread_mutex_unlock(&thread_lock);
    daemon_link_close(&entry->link);
}
