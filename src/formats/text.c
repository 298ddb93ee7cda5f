#include "formats/text.h"

#include "formats/c_locale.h"
#include "model/bounds.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The bytes of the UTF-8 character at `text`, of which `left` may be read; 0 if it is broken. */
static size_t character_at(const char *text, size_t left, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char lead = (unsigned char)*text;
    *code = lead;
    if (lead < 0x80) {
        return 1;
    }
    const size_t length = lead >= 0xf0 ? 4 : (lead >= 0xe0 ? 3 : 2);
    if (lead < 0xc0 || lead > 0xf4 || length > left) {
        return 0;
    }
    *code = lead & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80) {
            return 0;
        }
        *code = *code << 6 | (text[i] & 0x3f);
    }
    const bool surrogate = *code >= 0xd800 && *code < 0xe000;
    return *code < least[length] || *code > 0x10ffff || surrogate ? 0 : length;
}

static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0x2028 || code == 0x2029;
}

bool text_clean(char *to, size_t size, const char *text)
{
    size_t used = 0;
    size_t left = strlen(text);
    while (left > 0) {
        uint32_t code = 0;
        const size_t length = character_at(text, left, &code);
        const char *stand_in = length == 0 ? "?" : (is_control(code) ? " " : NULL);
        const size_t written = stand_in ? 1 : length;
        if (used + written >= size) {
            break;
        }
        memmove(to + used, stand_in ? stand_in : text, written);
        used += written;
        text += length ? length : 1;
        left -= length ? length : 1;
    }
    to[used] = '\0';
    return left == 0;
}

/* Stops once past the limit. The buffer grows as needed, since a pipe has no size to ask for and
 * locked memory costs even if it is never touched. A byte is left spare. NULL without memory. */
static char *read_all(FILE *stream, size_t *size)
{
    char *bytes = NULL;
    *size = 0;
    for (size_t room = 4096;; room = 2 * room < MAX_JSON_BYTES ? 2 * room : MAX_JSON_BYTES + 1) {
        char *larger = realloc(bytes, room);
        if (!larger) {
            free(bytes);
            return NULL;
        }
        bytes = larger;
        *size += fread(bytes + *size, 1, room - *size, stream);
        if (*size < room || *size > MAX_JSON_BYTES) {
            return bytes;
        }
    }
}

char *text_load(const char *path, size_t *size, Error *error)
{
    FILE *stream = fopen(path, "rbe");
    if (!stream) {
        error_at(error, path, 0, NULL, "cannot open it: %s", strerror(errno));
        return NULL;
    }
    char *bytes = read_all(stream, size);
    const int cause = !bytes || ferror(stream) ? errno : 0;
    fclose(stream);
    if (bytes && !cause && *size <= MAX_JSON_BYTES) {
        bytes[*size] = '\0';
        return bytes;
    }
    if (cause) {
        error_at(error, path, 0, NULL, "cannot read it: %s", strerror(cause));
    } else {
        error_at(error, path, 0, NULL, "larger than the limit of %d MiB", MAX_JSON_BYTES >> 20);
    }
    free(bytes);
    return NULL;
}

static bool is_utf8(const char *bytes, size_t size)
{
    uint32_t code = 0;
    for (size_t at = 0, length = 0; at < size; at += length) {
        length = character_at(bytes + at, size - at, &code);
        if (length == 0) {
            return false;
        }
    }
    return true;
}

/* Our formats all start with ASCII, so a zero byte gives away UTF-16 that has no mark. */
static const char *guess_encoding(const char *bytes, size_t size)
{
    if (size >= 2 && (memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1]))) {
        return "UTF-16LE";
    }
    if (size >= 2 && (memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1]))) {
        return "UTF-16BE";
    }
    return is_utf8(bytes, size) ? "UTF-8" : "WINDOWS-1252";
}

/* `to` has room for three bytes for each one. Returns the end, or NULL. */
static char *convert(const char *bytes, size_t size, const char *encoding, char *to)
{
    if (strcmp(encoding, "UTF-8") == 0) {
        return size ? mempcpy(to, bytes, size) : to;
    }
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return NULL;
    }
    char *from = (char *)bytes;
    size_t room = 3 * size;
    const bool whole = iconv(converter, &from, &size, &to, &room) != (size_t)-1;
    iconv_close(converter);
    return whole ? to : NULL;
}

static void tidy_lines(char *text)
{
    const char *from = strncmp(text, "\xef\xbb\xbf", 3) == 0 ? text + 3 : text;
    for (; *from; from++) {
        if (*from != '\r') {
            *text++ = *from;
        } else if (from[1] != '\n') {
            *text++ = '\n';
        }
    }
    *text = '\0';
}

char *text_decode(const char *bytes, size_t size, const char *file, Error *error)
{
    char *text = calloc(3 * size + 1, 1);
    if (!text) {
        error_at(error, file, 0, NULL, "out of memory");
        return NULL;
    }
    char *end = convert(bytes, size, guess_encoding(bytes, size), text);
    if (!end || memchr(text, 0, (size_t)(end - text))) {
        error_at(error, file, 0, NULL, "not a text file; save it as plain text in UTF-8");
        free(text);
        return NULL;
    }
    *end = '\0';
    tidy_lines(text);
    return text;
}

bool text_number(const char *text, double *value)
{
    if (text[strspn(text, "0123456789+-.eE \t\n")] != '\0') {
        return false;
    }
    char *end = NULL;
    const locale_t previous = c_locale_enter();
    const double number = strtod(text, &end);
    c_locale_leave(previous);
    if (end == text || end[strspn(end, " \t\n")] != '\0' || !isfinite(number)) {
        return false;
    }
    *value = number;
    return true;
}

bool text_is_silence(const char *text)
{
    static const char *const spellings[] = {"-inf", "-infinity", "-oo", "-∞", "−∞", "−inf"};
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        if (strcasecmp(text, spellings[i]) == 0) {
            return true;
        }
    }
    return false;
}

enum { LONGEST_WORD = 40 };

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Letters added, dropped, changed or swapped, whatever their case. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= a_length; i++) {
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            double best = cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]);
            best = fmin(best, fmin(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                best = fmin(best, cost[i - 2][j - 2] + 1);
            }
            cost[i][j] = (int)best;
        }
    }
    return cost[a_length][b_length];
}

const char *text_suggest(const char *word, const char *const *names)
{
    const int length = (int)strnlen(word, LONGEST_WORD);
    const char *best = NULL;
    int least = length < 5 ? 2 : 3;
    for (; *names; names++) {
        const int name_length = (int)strnlen(*names, LONGEST_WORD);
        int distance = edit_distance(word, length, *names, name_length);
        /* "gain" for "gain_db", "loudspeakers" for "speakers". */
        const bool part = length >= 3 && name_length >= 3 &&
                          (strcasestr(*names, word) || strcasestr(word, *names));
        if (part && distance >= least && !best) {
            distance = least - 1;
        }
        if (distance < least) {
            least = distance;
            best = *names;
        }
    }
    return best;
}

void text_join(char *to, size_t size, const char *const *names)
{
    size_t used = 0;
    *to = '\0';
    for (size_t i = 0; names[i] && used < size; i++) {
        const char *between = i == 0 ? "" : (names[i + 1] ? ", " : " or ");
        used += (size_t)snprintf(to + used, size - used, "%s\"%s\"", between, names[i]);
    }
}
