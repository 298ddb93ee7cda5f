/* A program that links libwfs may have set a locale with a decimal comma. Between these two calls
 * the calling thread reads and writes numbers with a point. */
#pragma once

#include <locale.h>

static inline locale_t c_locale_enter(void)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : (locale_t)0;
}

static inline void c_locale_leave(locale_t previous)
{
    if (previous) {
        freelocale(uselocale(previous));
    }
}
