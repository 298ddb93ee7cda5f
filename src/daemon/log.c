#include "daemon/log.h"

#include "daemon/problems.h"
#include "formats/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool to_journal;
static char single_errors; /* owns the problem that log_line() leaves */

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

static void print(int priority, const char *text)
{
    Error line;
    text_clean(line.text, sizeof line.text, text);
    if (to_journal) {
        fprintf(stderr, "<%d>%s\n", priority, line.text);
    } else {
        fprintf(stderr, "wfsd: %s%s\n", priority == LOG_WARNING ? "warning: " : "", line.text);
    }
}

void log_line(int priority, const char *format, ...)
{
    Error line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.text, sizeof line.text, format, arguments);
    va_end(arguments);
    if (priority <= LOG_ERR) {
        problem_set(&single_errors, line.text);
    }
    print(priority, line.text);
}

void log_forget_error(void)
{
    problem_clear(&single_errors);
}

void log_once(int priority, Error *last, const char *text)
{
    if (strncmp(last->text, text, sizeof last->text - 1) == 0) {
        return;
    }
    snprintf(last->text, sizeof last->text, "%s", text);
    if (priority <= LOG_ERR) {
        problem_set(last, text);
    } else {
        problem_clear(last);
    }
    print(priority, text);
}

void log_over(Error *last)
{
    if (*last->text) {
        *last->text = '\0';
        problem_clear(last);
    }
}
