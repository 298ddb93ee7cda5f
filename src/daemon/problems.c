#include "daemon/problems.h"

#include "formats/text.h"

#include <pthread.h>
#include <stdlib.h>

typedef struct Problem {
    struct Problem *older;
    const void *owner;
    bool explains_others;
    Error what;
} Problem;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Problem *latest;

/* `problem` may be NULL. */
static void replace(const void *owner, Problem *problem)
{
    pthread_mutex_lock(&lock);
    Problem **place = &latest;
    while (*place && (*place)->owner != owner) {
        place = &(*place)->older;
    }
    Problem *old = *place;
    if (old) {
        *place = old->older;
    }
    if (problem) {
        problem->older = latest;
        latest = problem;
    }
    pthread_mutex_unlock(&lock);
    free(old);
}

static void add(const void *owner, bool explains_others, const char *text)
{
    Problem *problem = malloc(sizeof *problem);
    if (problem) {
        *problem = (Problem){.owner = owner, .explains_others = explains_others};
        text_clean(problem->what.text, sizeof problem->what.text, text);
        replace(owner, problem);
    }
}

void problem_set(const void *owner, const char *text)
{
    add(owner, false, text);
}

void problem_set_cause(const void *owner, const char *text)
{
    add(owner, true, text);
}

void problem_clear(const void *owner)
{
    replace(owner, NULL);
}

Error problem_foremost(void)
{
    pthread_mutex_lock(&lock);
    const Problem *found = latest;
    while (found && !found->explains_others) {
        found = found->older;
    }
    found = found ? found : latest;
    const Error what = found ? found->what : (Error){0};
    pthread_mutex_unlock(&lock);
    return what;
}
