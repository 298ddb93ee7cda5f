/* The log, on stderr. Any thread but the audio thread may use it. */
#pragma once

#include "base/error.h"

#include <syslog.h>

/* Call it before any thread starts. Under the journal, lines then carry their priority. */
void log_start(void);

/* Always one line, whatever the arguments hold. `priority` is syslog's. An error also stands as a
 * problem, until the next such line or log_forget_error(). */
void log_line(int priority, const char *format, ...) __attribute__((format(printf, 2, 3)));
void log_forget_error(void);

/* For trouble that lasts: logs `text` unless it is what `last` holds, and keeps it there. An error
 * stands as a problem that `last` owns, until log_over(). */
void log_once(int priority, Error *last, const char *text);

/* The trouble is over, or `last` is about to be freed. */
void log_over(Error *last);
