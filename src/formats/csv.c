#include "formats/csv.h"

#include "formats/text.h"

#include <string.h>

enum { ROWS_TO_SAMPLE = 200 };

static const char *skip_blanks(const char *at, char separator)
{
    for (;;) {
        if (*at == ' ' || (*at == '\t' && separator != '\t')) {
            at++;
        } else if (at[0] == '\xc2' && at[1] == '\xa0') {
            at += 2;
        } else {
            return at;
        }
    }
}

static void trim_end(char *cell, size_t length)
{
    while (length > 0 && strchr(" \t\n", cell[length - 1])) {
        length--;
    }
    cell[length] = '\0';
}

/* Leaves `at` on the separator, or the end of the row. */
static void read_cell(Csv *csv, char *cell)
{
    const char *at = skip_blanks(csv->at, csv->separator);
    bool quoted = *at == '"';
    size_t length = 0;
    for (at += quoted; *at && (quoted || (*at != csv->separator && *at != '\n')); at++) {
        if (quoted && *at == '"' && at[1] != '"') {
            quoted = false;
            continue;
        }
        at += quoted && *at == '"';
        csv->line += *at == '\n';
        char letter = *at;
        if (strncmp(at, "\xc2\xa0", 2) == 0 || strncmp(at, "−", 3) == 0) {
            letter = *at == '\xc2' ? ' ' : '-';
            at += letter == ' ' ? 1 : 2;
        }
        if (length < CSV_CELL_BYTES - 1) {
            cell[length++] = letter;
        }
    }
    trim_end(cell, length);
    csv->at = at;
}

bool csv_next(Csv *csv, CsvRow *row)
{
    row->count = 0;
    while (*csv->at && row->count == 0) {
        row->line = csv->line;
        char beyond[CSV_CELL_BYTES];
        for (int column = 0;; column++) {
            char *cell = column < CSV_COLUMNS ? row->cells[column] : beyond;
            read_cell(csv, cell);
            row->count = *cell && column < CSV_COLUMNS ? column + 1 : row->count;
            if (*csv->at != csv->separator) {
                break;
            }
            csv->at++;
        }
        if (*csv->at == '\n') {
            csv->at++;
            csv->line++;
        }
    }
    return row->count > 0;
}

bool csv_number(const char *cell, double *value)
{
    char copy[CSV_CELL_BYTES];
    const bool whole = text_clean(copy, sizeof copy - 1, cell);
    char *degree = strstr(copy, "°");
    if (degree && strcmp(degree, "°") == 0) {
        *degree = '\0';
    }
    char *comma = strchr(copy, ',');
    if (comma) {
        *comma = '.';
    }
    return whole && text_number(copy, value);
}

int csv_count_numbers(const CsvRow *row)
{
    int count = 0;
    double unused = 0;
    for (int i = 0; i < row->count; i++) {
        count += csv_number(row->cells[i], &unused);
    }
    return count;
}

static int rows_with_numbers(Csv csv)
{
    CsvRow row;
    int count = 0;
    for (int i = 0; i < ROWS_TO_SAMPLE && csv_next(&csv, &row); i++) {
        count += csv_count_numbers(&row) >= 2;
    }
    return count;
}

Csv csv_open(const char *text)
{
    /* The comma comes late: it also splits "1,5;2,5" into numbers. */
    Csv best = {text, ',', 1};
    int most = 0;
    for (const char *separator = "\t;|, "; *separator; separator++) {
        const Csv candidate = {text, *separator, 1};
        const int count = rows_with_numbers(candidate);
        if (count > 2 * most) {
            most = count;
            best = candidate;
        }
    }
    return best;
}
