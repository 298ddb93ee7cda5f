/* Splits tables as spreadsheets and scripts save them: with commas, semicolons, tabs, bars or
 * spaces, and with quoted cells. */
#pragma once

#include <stdbool.h>

enum { CSV_COLUMNS = 64, CSV_CELL_BYTES = 64 };

typedef struct {
    const char *at;
    char separator;
    int line; /* of `at` */
} Csv;

typedef struct {
    int line;
    int count; /* up to the last cell that is not empty; columns past CSV_COLUMNS are dropped */
    char cells[CSV_COLUMNS][CSV_CELL_BYTES]; /* trimmed, and cut if long */
} CsvRow;

/* Finds the separator of `text`, which is UTF-8 and outlives the result. */
Csv csv_open(const char *text);

/* The next row that is not empty. False at the end. */
bool csv_next(Csv *csv, CsvRow *row);

/* A number with a decimal point or comma, and perhaps a degree sign. */
bool csv_number(const char *cell, double *value);
int csv_count_numbers(const CsvRow *row);
