/* What each column of an imported table means. */
#pragma once

#include "formats/csv.h"

typedef enum {
    FIELD_X,
    FIELD_Y,
    FIELD_Z,
    FIELD_NX,
    FIELD_NY,
    FIELD_NZ,
    FIELD_CHANNEL,
    FIELD_GAIN_DB,
    FIELD_DELAY_MS,
    FIELD_TYPE,
    FIELD_COUNT
} Field;

extern const char *const field_names[FIELD_COUNT];

typedef struct {
    int index[FIELD_COUNT];    /* of its column, or -1 */
    double scale[FIELD_COUNT]; /* to our unit */
    int width;                 /* cells that a row may have */
    int repeated;              /* a Field that two columns claim, or -1 */
    char ignored[256];         /* the other columns' names */
} Columns;

/* False unless the row names x and y. */
bool columns_from_header(const CsvRow *row, Columns *columns);

/* For rows of that many numbers and no header. False if the count says nothing certain. */
bool columns_from_count(int count, Columns *columns);
