#include "formats/json_scan.h"

#include "formats/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* cJSON needs 80 bytes for each value, and recurses for each level. */
enum { MAX_VALUES = 4000000, MAX_DEPTH = 32 };

typedef struct {
    char *at;
    int line;
    int *lines;
    size_t count;
    const char *file;
    Error *error;
} Scanner;

static bool fail(const Scanner *scanner, int line, const char *message)
{
    return error_at(scanner->error, scanner->file, line, NULL, "%s", message);
}

/* Quotes the word at hand after `expected`. */
static bool unexpected(const Scanner *scanner, const char *expected)
{
    const char *at = scanner->at;
    if (!*at) {
        return error_at(scanner->error, scanner->file, scanner->line, NULL,
                        "the file ends too soon; expected %s", expected);
    }
    if (*at == '\'' || strncmp(at, "“", 3) == 0 || strncmp(at, "„", 3) == 0 ||
        strncmp(at, "”", 3) == 0 || strncmp(at, "‘", 3) == 0) {
        return fail(scanner, scanner->line, "wrong kind of quote; use straight double quotes (\")");
    }
    char word[32];
    text_clean(word, sizeof word, at);
    word[1 + strcspn(word + 1, " ,:]}")] = '\0';
    return error_at(scanner->error, scanner->file, scanner->line, NULL, "found %s; expected %s",
                    word, expected);
}

static size_t space_at(const char *at)
{
    if (*at == ' ' || *at == '\t' || *at == '\n') {
        return 1;
    }
    /* A no-break space comes with text pasted from a web page or a manual. */
    return at[0] == '\xc2' && at[1] == '\xa0' ? 2 : 0;
}

static bool skip_space(Scanner *scanner)
{
    for (;;) {
        char *at = scanner->at;
        size_t length = space_at(at);
        if (at[0] == '/' && at[1] == '/') {
            length = strcspn(at, "\n");
        } else if (at[0] == '/' && at[1] == '*') {
            const char *end = at + 2;
            while (*end && !(end[0] == '*' && end[1] == '/')) {
                end++;
            }
            if (!*end) {
                return fail(scanner, scanner->line, "this comment never ends; close it with */");
            }
            length = (size_t)(end + 2 - at);
        }
        if (length == 0) {
            return true;
        }
        for (; length > 0; length--, scanner->at++) {
            if (*scanner->at == '\n') {
                scanner->line++;
            } else {
                *scanner->at = ' ';
            }
        }
    }
}

static bool is_escape(const char *at)
{
    if (at[1] != 'u') {
        return at[1] && strchr("\"\\/bfnrt", at[1]);
    }
    for (int i = 2; i < 6; i++) {
        if (!isxdigit((unsigned char)at[i])) {
            return false;
        }
    }
    return strncmp(at + 2, "0000", 4) != 0;
}

static bool scan_string(Scanner *scanner)
{
    for (scanner->at++; *scanner->at != '"'; scanner->at++) {
        if (!*scanner->at || *scanner->at == '\n') {
            return fail(scanner, scanner->line, "this text never ends; close it with \"");
        }
        if (*scanner->at == '\\') {
            if (!is_escape(scanner->at)) {
                return fail(scanner, scanner->line,
                            "bad escape after a backslash; write \\\\ for one, and / in paths");
            }
            scanner->at++;
        }
    }
    scanner->at++;
    return true;
}

static char *skip_digits(char *at)
{
    while (isdigit((unsigned char)*at)) {
        at++;
    }
    return at;
}

/* Where the number at `at` ends; NULL if it is none. */
static char *number_end(char *at)
{
    at += *at == '-';
    char *end = skip_digits(at);
    if (end == at) {
        return NULL;
    }
    if (*end == '.') {
        end = skip_digits(end + 1);
    }
    if (*end == 'e' || *end == 'E') {
        at = end + 1 + (end[1] == '+' || end[1] == '-');
        end = skip_digits(at);
    }
    return end == at ? NULL : end;
}

static bool scan_word(Scanner *scanner)
{
    static const char *const words[] = {"true", "false", "null"};
    if (scanner->at[0] == '+' && isdigit((unsigned char)scanner->at[1])) {
        *scanner->at++ = ' '; /* as in "gain_db": +3 */
    }
    if (strncmp(scanner->at, "-Infinity", strlen("-Infinity")) == 0) {
        /* Python writes this. As text, only a gain takes it for a number. */
        memcpy(scanner->at, "\"-inf\"   ", strlen("-Infinity"));
        return scan_string(scanner);
    }
    if (strncasecmp(scanner->at, "-inf", strlen("-inf")) == 0) {
        return unexpected(scanner, "it in double quotes, as \"-inf\"");
    }
    char *end = number_end(scanner->at);
    for (size_t i = 0; !end && i < sizeof words / sizeof *words; i++) {
        if (strncmp(scanner->at, words[i], strlen(words[i])) == 0) {
            end = scanner->at + strlen(words[i]);
        }
    }
    if (!end || isalnum((unsigned char)*end) || *end == '.') {
        return unexpected(scanner, "a number such as 0.5, \"text\", true, false, [ or {");
    }
    scanner->at = end;
    return true;
}

static bool scan_key(Scanner *scanner)
{
    if (isdigit((unsigned char)*scanner->at) && scanner->at[-1] == ',') {
        return fail(scanner, scanner->line, "a decimal comma; write numbers with a point, as 1.5");
    }
    if (*scanner->at != '"') {
        return unexpected(scanner, "a key in double quotes, or }");
    }
    if (!scan_string(scanner) || !skip_space(scanner)) {
        return false;
    }
    if (*scanner->at != ':') {
        return unexpected(scanner, "a colon after the key");
    }
    scanner->at++;
    return skip_space(scanner);
}

static bool scan_value(Scanner *scanner, int depth);

static bool scan_container(Scanner *scanner, int depth)
{
    const bool object = *scanner->at++ == '{';
    const char closer = object ? '}' : ']';
    char *comma = NULL;
    while (skip_space(scanner)) {
        if (*scanner->at == closer) {
            if (comma) {
                *comma = ' ';
            }
            scanner->at++;
            return true;
        }
        if ((object && !scan_key(scanner)) || !scan_value(scanner, depth + 1) ||
            !skip_space(scanner)) {
            return false;
        }
        comma = *scanner->at == ',' ? scanner->at++ : NULL;
        if (!comma && *scanner->at != closer) {
            return unexpected(scanner,
                              object ? "a comma or } before it" : "a comma or ] before it");
        }
    }
    return false;
}

static bool note_line(Scanner *scanner)
{
    const size_t count = scanner->count;
    if (count == MAX_VALUES) {
        return error_at(scanner->error, scanner->file, scanner->line, NULL,
                        "more than the limit of %d values", MAX_VALUES);
    }
    if ((count & (count - 1)) == 0) {
        int *grown = realloc(scanner->lines, sizeof *grown * (count ? 2 * count : 1));
        if (!grown) {
            return fail(scanner, 0, "out of memory");
        }
        scanner->lines = grown;
    }
    scanner->lines[scanner->count++] = scanner->line;
    return true;
}

static bool scan_value(Scanner *scanner, int depth)
{
    if (depth > MAX_DEPTH) {
        return error_at(scanner->error, scanner->file, scanner->line, NULL,
                        "nested deeper than the limit of %d levels", MAX_DEPTH);
    }
    if (!note_line(scanner)) {
        return false;
    }
    if (*scanner->at == '{' || *scanner->at == '[') {
        return scan_container(scanner, depth);
    }
    return *scanner->at == '"' ? scan_string(scanner) : scan_word(scanner);
}

static bool scan_document(Scanner *scanner)
{
    if (!skip_space(scanner)) {
        return false;
    }
    if (!*scanner->at) {
        return fail(scanner, 0, "the file is empty; expected JSON that starts with {");
    }
    if (*scanner->at == '<') {
        return fail(scanner, scanner->line, "XML, not JSON; `wfs import` converts a layout");
    }
    if (!scan_value(scanner, 1) || !skip_space(scanner)) {
        return false;
    }
    return !*scanner->at || unexpected(scanner, "the end of the file; look for a } too many");
}

int *json_scan(char *text, const char *file, Error *error)
{
    Scanner scanner = {.at = text, .line = 1, .file = file, .error = error};
    if (!scan_document(&scanner)) {
        free(scanner.lines);
        return NULL;
    }
    return scanner.lines;
}
