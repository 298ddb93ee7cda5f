#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void __attribute__((format(printf, 2, 0)))
append(Error *error, const char *format, va_list arguments)
{
    const size_t used = strlen(error->text);
    vsnprintf(error->text + used, sizeof error->text - used, format, arguments);
    for (char *c = error->text; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == 0x7f) {
            *c = '?';
        }
    }
}

bool error_set(Error *error, const char *format, ...)
{
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        error->text[0] = '\0';
        append(error, format, arguments);
        va_end(arguments);
    }
    return false;
}

bool error_at(Error *error, const char *file, int line, const char *key, const char *format, ...)
{
    if (error) {
        char number[16] = "";
        if (file && line > 0) {
            snprintf(number, sizeof number, ":%d", line);
        }
        const bool keyed = key && *key;
        snprintf(error->text, sizeof error->text, "%s%s%s%s%s", file ? file : "", number,
                 file ? ": " : "", keyed ? key : "", keyed ? ": " : "");
        va_list arguments;
        va_start(arguments, format);
        append(error, format, arguments);
        va_end(arguments);
    }
    return false;
}
