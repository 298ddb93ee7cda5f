/* What each column of an imported table means. */
#pragma once

#include "formats/csv.h"

typedef enum {
    COLUMN_X,
    COLUMN_Y,
    COLUMN_Z,
    COLUMN_NX,
    COLUMN_NY,
    COLUMN_NZ,
    COLUMN_AZIMUTH,
    COLUMN_ELEVATION,
    COLUMN_DISTANCE,
    COLUMN_CHANNEL,
    COLUMN_GAIN_DB, /* from here on, a cell may be empty */
    COLUMN_DELAY_MS,
    COLUMN_TYPE,
    COLUMN_COUNT
} Column;

extern const char *const column_names[COLUMN_COUNT];

typedef struct {
    int index[COLUMN_COUNT];     /* of its cell in a row, or -1 */
    double scale[COLUMN_COUNT];  /* to our unit */
    bool has_unit[COLUMN_COUNT]; /* the header names one */
    int width;                   /* cells that a row may have */
    int repeated;                /* a Column that two cells claim, or -1 */
    char ignored[256];           /* the other columns' names */
} Columns;

/* False unless the row names x and y, or else an azimuth. */
bool columns_from_header(const CsvRow *row, Columns *columns);

/* Reads the row below a header. False, changing nothing, unless it is a row of units. */
bool columns_take_units(const CsvRow *row, Columns *columns);

/* For rows of that many numbers and no header. False if the count says nothing certain. */
bool columns_from_count(int count, Columns *columns);

/* Whether a cell labels its row as a spreadsheet's sum or average. */
bool cell_labels_total(const char *cell);
