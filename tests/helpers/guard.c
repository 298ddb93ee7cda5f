/* Preloaded into wfsd or a plug-in's host, counts the calls that its JACK process callback and the
 * engine's worker threads must never make.
 *
 * The counts go to the file GUARD_COUNTS as four 64-bit numbers: cycles, allocations, locks or
 * sleeps, and file or socket calls. GUARD_PROVOKE=callback or GUARD_PROVOKE=worker makes that kind
 * of thread commit each offence. */
#include "helpers/preload.h"

#include <fcntl.h>
#include <jack/jack.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum { CYCLES, ALLOCATIONS, LOCKS, FILE_CALLS, COUNTS };

static _Atomic uint64_t *counts;
static __thread bool in_callback __attribute__((tls_model("initial-exec")));
static JackProcessCallback callback;
static bool provoke_callback, provoke_worker;

/* It is never freed, because its maker may name the thread after that has ended. */
typedef struct {
    void *(*run)(void *argument);
    void *argument;
    atomic_bool is_worker;
} Thread;

static __thread Thread *self __attribute__((tls_model("initial-exec")));
static __thread Thread *last_made __attribute__((tls_model("initial-exec")));

static void note(int kind)
{
    if (in_callback || (self && self->is_worker && counts)) {
        counts[kind]++;
    }
}

#define WATCH(kind, type, name, parameters, arguments)                                             \
    EXPORT type name parameters                                                                    \
    {                                                                                              \
        note(kind);                                                                                \
        return NEXT(name) arguments; /* NOLINT(bugprone-macro-parentheses) */                      \
    }

/* dlsym() itself may allocate, so the allocator is reached by its other names. */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);
void __libc_free(void *memory);

EXPORT void *malloc(size_t size)
{
    note(ALLOCATIONS);
    return __libc_malloc(size);
}

EXPORT void *calloc(size_t count, size_t size)
{
    note(ALLOCATIONS);
    return __libc_calloc(count, size);
}

EXPORT void *realloc(void *memory, size_t size)
{
    note(ALLOCATIONS);
    return __libc_realloc(memory, size);
}

EXPORT void free(void *memory)
{
    note(ALLOCATIONS);
    __libc_free(memory);
}

void *memalign(size_t alignment, size_t size);

/* clang-format off */
WATCH(ALLOCATIONS, void *, aligned_alloc, (size_t a, size_t n), (a, n))
WATCH(ALLOCATIONS, void *, memalign, (size_t a, size_t n), (a, n))
WATCH(ALLOCATIONS, int, posix_memalign, (void **p, size_t a, size_t n), (p, a, n))
WATCH(ALLOCATIONS, void *, mmap, (void *p, size_t n, int m, int f, int d, off_t o), (p, n, m, f, d, o))
WATCH(ALLOCATIONS, int, munmap, (void *p, size_t n), (p, n))
WATCH(LOCKS, int, pthread_mutex_lock, (pthread_mutex_t *m), (m))
WATCH(LOCKS, int, pthread_rwlock_rdlock, (pthread_rwlock_t *l), (l))
WATCH(LOCKS, int, pthread_rwlock_wrlock, (pthread_rwlock_t *l), (l))
WATCH(LOCKS, int, pthread_spin_lock, (pthread_spinlock_t *l), (l))
WATCH(LOCKS, int, pthread_join, (pthread_t t, void **r), (t, r))
WATCH(LOCKS, int, sem_wait, (sem_t *s), (s))
WATCH(LOCKS, int, usleep, (useconds_t t), (t))
WATCH(LOCKS, int, nanosleep, (const struct timespec *t, struct timespec *r), (t, r))
WATCH(FILE_CALLS, ssize_t, read, (int d, void *b, size_t n), (d, b, n))
WATCH(FILE_CALLS, ssize_t, write, (int d, const void *b, size_t n), (d, b, n))
WATCH(FILE_CALLS, off_t, lseek, (int d, off_t o, int w), (d, o, w))
WATCH(FILE_CALLS, int, socket, (int d, int t, int p), (d, t, p))
WATCH(FILE_CALLS, ssize_t, send, (int d, const void *b, size_t n, int f), (d, b, n, f))
WATCH(FILE_CALLS, ssize_t, recv, (int d, void *b, size_t n, int f), (d, b, n, f))
WATCH(FILE_CALLS, int, close, (int d), (d))
WATCH(FILE_CALLS, FILE *, fopen, (const char *p, const char *m), (p, m))
WATCH(FILE_CALLS, size_t, fread, (void *b, size_t s, size_t n, FILE *f), (b, s, n, f))
WATCH(FILE_CALLS, size_t, fwrite, (const void *b, size_t s, size_t n, FILE *f), (b, s, n, f))
WATCH(FILE_CALLS, int, fputs, (const char *s, FILE *f), (s, f))
WATCH(FILE_CALLS, int, puts, (const char *s), (s))
/* clang-format on */

EXPORT int open(const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    const mode_t mode = va_arg(rest, mode_t);
    va_end(rest);
    note(FILE_CALLS);
    return NEXT(open)(path, flags, mode);
}

/* What _FORTIFY_SOURCE makes of fprintf(). */
int __fprintf_chk(FILE *file, int level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

EXPORT int __fprintf_chk(FILE *file, int level, const char *format, ...)
{
    va_list rest;
    (void)level;
    va_start(rest, format);
    note(FILE_CALLS);
    const int length = vfprintf(file, format, rest);
    va_end(rest);
    return length;
}

EXPORT int fprintf(FILE *file, const char *format, ...)
{
    va_list rest;
    va_start(rest, format);
    note(FILE_CALLS);
    const int length = vfprintf(file, format, rest);
    va_end(rest);
    return length;
}

static void *run_thread(void *thread)
{
    self = thread;
    void *result = self->run(self->argument);
    self = NULL;
    return result;
}

EXPORT int pthread_create(pthread_t *id, const pthread_attr_t *attributes,
                          void *(*run)(void *argument), void *argument)
{
    last_made = malloc(sizeof *last_made);
    if (!last_made) {
        abort();
    }
    *last_made = (Thread){.run = run, .argument = argument};
    return NEXT(pthread_create)(id, attributes, run_thread, last_made);
}

/* The engine names each worker right after making it. */
EXPORT int pthread_setname_np(pthread_t id, const char *name)
{
    if (strcmp(name, "wfs-worker") == 0) {
        last_made->is_worker = true;
    }
    return NEXT(pthread_setname_np)(id, name);
}

static void commit_each_offence(void)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    FILE *file = fopen("/dev/null", "r");
    if (file) {
        fclose(file);
    }
    pthread_mutex_unlock(&mutex);
}

/* Only the callback makes this call. */
EXPORT void *jack_port_get_buffer(jack_port_t *port, jack_nframes_t frames)
{
    if (provoke_callback) {
        commit_each_offence();
    }
    return NEXT(jack_port_get_buffer)(port, frames);
}

/* A worker makes this call to wait for its next job. */
EXPORT long syscall(long number, ...)
{
    long a[6];
    va_list rest;
    va_start(rest, number);
    for (int i = 0; i < 6; i++) {
        a[i] = va_arg(rest, long);
    }
    va_end(rest);
    if (provoke_worker && self && self->is_worker) {
        commit_each_offence();
    }
    return NEXT(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

/* jalv 1.6 itself allocates in this call, in every cycle. That is no plug-in's offence. */
bool lilv_port_has_property(const void *plugin, const void *port, const void *property);

EXPORT bool lilv_port_has_property(const void *plugin, const void *port, const void *property)
{
    const bool was_in_callback = in_callback;
    in_callback = false;
    const bool result = NEXT(lilv_port_has_property)(plugin, port, property);
    in_callback = was_in_callback;
    return result;
}

static int guarded(jack_nframes_t frames, void *context)
{
    in_callback = true;
    note(CYCLES);
    const int result = callback(frames, context);
    in_callback = false;
    return result;
}

EXPORT int jack_set_process_callback(jack_client_t *client, JackProcessCallback process,
                                     void *context)
{
    const char *path = getenv("GUARD_COUNTS");
    const int file = path ? open(path, O_RDWR) : -1;
    counts = mmap(NULL, COUNTS * sizeof *counts, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (counts == MAP_FAILED) {
        abort();
    }
    close(file);
    const char *provoked = getenv("GUARD_PROVOKE");
    provoke_worker = provoked && strcmp(provoked, "worker") == 0;
    provoke_callback = provoked && !provoke_worker;
    callback = process;
    return NEXT(jack_set_process_callback)(client, guarded, context);
}
