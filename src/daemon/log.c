#include "daemon/log.h"

#include "formats/text.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool to_journal;
static pthread_mutex_t last_error_lock = PTHREAD_MUTEX_INITIALIZER;
static Error last_error;

void log_start(void)
{
    /* The variable is inherited, so it counts only if it names our own stderr. */
    const char *journal = getenv("JOURNAL_STREAM");
    struct stat about;
    if (journal && fstat(STDERR_FILENO, &about) == 0) {
        char ours[48];
        snprintf(ours, sizeof ours, "%llu:%llu", (unsigned long long)about.st_dev,
                 (unsigned long long)about.st_ino);
        to_journal = strcmp(ours, journal) == 0;
    }
}

void log_line(int priority, const char *format, ...)
{
    Error raw;
    Error line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw.text, sizeof raw.text, format, arguments);
    va_end(arguments);
    text_clean(line.text, sizeof line.text, raw.text);

    if (priority <= LOG_ERR) {
        pthread_mutex_lock(&last_error_lock);
        last_error = line;
        pthread_mutex_unlock(&last_error_lock);
    }
    if (to_journal) {
        fprintf(stderr, "<%d>%s\n", priority, line.text);
    } else {
        fprintf(stderr, "wfsd: %s%s\n", priority == LOG_WARNING ? "warning: " : "", line.text);
    }
}

void log_once(int priority, Error *last, const char *text)
{
    if (strncmp(last->text, text, sizeof last->text - 1) != 0) {
        snprintf(last->text, sizeof last->text, "%s", text);
        log_line(priority, "%s", text);
    }
}

Error log_last_error(void)
{
    pthread_mutex_lock(&last_error_lock);
    const Error copy = last_error;
    pthread_mutex_unlock(&last_error_lock);
    return copy;
}
