#include "daemon/task.h"

#include "base/clock.h"

#include <sys/eventfd.h>
#include <unistd.h>

static void *run(void *context)
{
    Task *task = context;
    task->work(task->context);
    task->done = true;
    eventfd_write(task->wake, 1);
    return NULL;
}

void task_start(Task *task, void (*work)(void *context), void *context)
{
    task->work = work;
    task->context = context;
    task->busy = true;
    task->done = false;
    task->started = clock_steady();
    task->threaded = pthread_create(&task->thread, NULL, run, task) == 0;
    if (!task->threaded) {
        run(task);
    }
}

bool task_finish(Task *task, double seconds)
{
    const double deadline = clock_steady() + seconds;
    while (task->busy && !task->done) {
        if (clock_steady() >= deadline) {
            return false;
        }
        usleep(1000);
    }
    if (task->busy && task->threaded) {
        pthread_join(task->thread, NULL);
    }
    task->busy = false;
    return true;
}
