/* FNV-1a, for noticing changes; it does not withstand an attacker. Real-time safe.
 *
 * Pass 0 to start, or an earlier result to go on from it. Both widths are part of formats: 32 bits
 * of the link between machines, and 64 of a stored cue's receipt. */
#pragma once

#include <stddef.h>
#include <stdint.h>

static inline uint64_t hash_fnv(uint64_t hash, uint64_t prime, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): any type has bytes
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * prime;
    }
    return hash;
}

static inline uint32_t hash32(uint32_t hash, const void *bytes, size_t size)
{
    return (uint32_t)hash_fnv(hash ^ 0x811c9dc5, 0x01000193, bytes, size);
}

static inline uint64_t hash64(uint64_t hash, const void *bytes, size_t size)
{
    return hash_fnv(hash ^ 0xcbf29ce484222325, 0x100000001b3, bytes, size);
}
