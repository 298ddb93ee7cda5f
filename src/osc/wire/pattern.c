#include "osc/wire/pattern.h"

#include <stdint.h>
#include <string.h>

/* Bit i is set if the pattern so far can match the first i bytes of the name. */
typedef uint64_t Reach;

bool pattern_has_wildcards(const char *pattern)
{
    return strpbrk(pattern, "*?[{") != NULL;
}

static bool in_class(const char *from, const char *end, char c)
{
    const bool negated = from < end && *from == '!';
    bool found = false;
    for (const char *at = from + negated; at < end; at++) {
        if (end - at > 2 && at[1] == '-') {
            found = found || (c >= at[0] && c <= at[2]);
            at += 2;
        } else {
            found = found || c == *at;
        }
    }
    return found != negated;
}

static Reach after_class(Reach reach, const char *name, const char *from, const char *end)
{
    Reach next = 0;
    for (size_t i = 0; name[i]; i++) {
        if ((reach >> i & 1) && in_class(from, end, name[i])) {
            next |= (Reach)2 << i;
        }
    }
    return next;
}

static Reach after_word(Reach reach, const char *name, const char *word, size_t length)
{
    Reach next = 0;
    for (size_t i = 0; i < 64 && reach >> i; i++) {
        if ((reach >> i & 1) && strncmp(name + i, word, length) == 0) {
            next |= (Reach)1 << (i + length);
        }
    }
    return next;
}

static Reach after_choice(Reach reach, const char *name, const char *from, const char *end)
{
    Reach next = 0;
    while (from <= end) {
        const size_t length = strcspn(from, ",}");
        next |= after_word(reach, name, from, length);
        from += length + 1;
    }
    return next;
}

bool pattern_match(const char *pattern, const char *name)
{
    const size_t length = strlen(name);
    if (length > 63) {
        return false;
    }
    const Reach all = ~(Reach)0 >> (63 - length);
    Reach reach = 1;
    for (const char *at = pattern; *at && reach; at++) {
        if (*at == '*') {
            reach = (reach | -reach) & all;
        } else if (*at == '?') {
            reach = reach << 1 & all;
        } else if (*at == '[' || *at == '{') {
            const char *end = strchr(at, *at == '[' ? ']' : '}');
            if (!end) {
                return false;
            }
            reach = (*at == '[' ? after_class : after_choice)(reach, name, at + 1, end);
            at = end;
        } else {
            reach = after_word(reach, name, at, 1);
        }
    }
    return reach >> length & 1;
}
