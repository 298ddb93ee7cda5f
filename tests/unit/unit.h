/* cmocka, with the headers that it needs before it. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* In double precision, and false for a NaN, unlike assert_float_equal(). */
#define assert_near(got, wanted, tolerance) check_near(got, wanted, tolerance, __FILE__, __LINE__)

static inline void check_near(double got, double wanted, double tolerance, const char *file,
                              int line)
{
    if (!(got >= wanted - tolerance && got <= wanted + tolerance)) {
        print_error("%.9g is not within %g of %.9g\n", got, tolerance, wanted);
        _fail(file, line);
    }
}
