/* Threads that nobody waits for. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* With `stack_bytes` 0 it gets the usual stack. False if no thread can be had. */
static inline bool thread_start(void *(*run)(void *context), void *context, size_t stack_bytes)
{
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    if (stack_bytes > 0) {
        pthread_attr_setstacksize(&attributes, stack_bytes);
    }
    const bool started = pthread_create(&thread, &attributes, run, context) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}
