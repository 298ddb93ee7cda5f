/* Numbers that look random but are the same on every machine and in every run. */
#pragma once

#include <stdint.h>

/* From 0 up to, but not including, 1. */
static inline double scatter(uint32_t key)
{
    uint32_t bits = key + 1;
    for (int round = 0; round < 3; round++) {
        bits *= 0x9E3779B1U; /* 2^32 over the golden ratio */
        bits ^= bits >> 15;
    }
    return bits / 4294967296.0;
}
