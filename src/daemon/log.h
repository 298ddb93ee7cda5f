/* The log, on stderr. Any thread but the audio thread may use it. */
#pragma once

#include "base/error.h"

#include <syslog.h>

/* Call it before any thread starts. Under the journal, lines then carry their priority. */
void log_start(void);

/* Always one line, whatever the arguments hold. `priority` is syslog's. */
void log_line(int priority, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For what is tried again and again: logs `text` unless it is what `last` holds, and keeps it
 * there. Empty `last` once the trouble is over. */
void log_once(int priority, Error *last, const char *text);

/* The latest line of priority LOG_ERR or worse; empty if there was none. */
Error log_last_error(void);
