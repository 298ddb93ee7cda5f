#include "formats/import_columns.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define BIT(column) (1U << (column))

const char *const column_names[COLUMN_COUNT] = {
    "x",         "y",        "z",       "nx",      "ny",       "nz",  "azimuth",
    "elevation", "distance", "channel", "gain_db", "delay_ms", "type"};

typedef struct {
    const char *spellings;
    double factor; /* to metres, or to degrees to the left */
} ColumnUnit;

static const ColumnUnit lengths[] = {
    {"m inm metre metres meter meters inmetres inmeters", 1},
    {"cm incm centimetres centimeters", 0.01},
    {"mm inmm millimetres millimeters", 0.001},
    {"ft inft feet", 0.3048},
    {"in inch inches", 0.0254},
    {0},
};

static const ColumnUnit angles[] = {
    {"deg indeg degree degrees indegrees grad ccw degccw", 1},
    {"cw degcw clockwise", -1},
    {"rad inrad radian radians inradians", 180 / M_PI},
    {0},
};

/* Headers are compared in lower case, with only their letters and digits. */
static const struct {
    const char *spellings;
    const ColumnUnit *units;
} headers[COLUMN_COUNT] = {
    [COLUMN_X] = {"x posx xpos positionx xposition xcoordinate", lengths},
    [COLUMN_Y] = {"y posy ypos positiony yposition ycoordinate", lengths},
    [COLUMN_Z] = {"z posz zpos positionz zposition zcoordinate height", lengths},
    [COLUMN_NX] = {"nx normalx facingx", NULL},
    [COLUMN_NY] = {"ny normaly facingy", NULL},
    [COLUMN_NZ] = {"nz normalz facingz", NULL},
    [COLUMN_AZIMUTH] = {"az azi azim azimut azimuth azimuthangle", angles},
    [COLUMN_ELEVATION] = {"el ele elev elevation elevationangle", angles},
    [COLUMN_DISTANCE] = {"d r dis dist distance radius", lengths},
    [COLUMN_CHANNEL] = {"channel ch chan output channelno channelnumber outputchannel", NULL},
    [COLUMN_GAIN_DB] = {"gaindb gainindb", NULL},
    [COLUMN_DELAY_MS] = {"delayms delayinms", NULL},
    [COLUMN_TYPE] = {"type model", NULL},
};

static bool is_among(const char *word, size_t length, const char *words)
{
    while (*words) {
        const size_t span = strcspn(words, " ");
        if (span == length && strncmp(word, words, length) == 0) {
            return true;
        }
        words += span + (words[span] == ' ');
    }
    return false;
}

/* Keeps the letters and digits of a cell, in lower case. `name` has CSV_CELL_BYTES. */
static size_t simplify(const char *cell, char *name)
{
    size_t length = 0;
    for (; *cell; cell++) {
        if (isalnum((unsigned char)*cell)) {
            name[length++] = (char)tolower((unsigned char)*cell);
        }
    }
    name[length] = '\0';
    return length;
}

/* The unit that ends `name`, if the column's name starts it; or NULL. */
static const ColumnUnit *unit_after(const char *name, size_t length, Column column)
{
    for (const ColumnUnit *unit = headers[column].units; unit && unit->spellings; unit++) {
        for (size_t split = 1; split < length; split++) {
            if (is_among(name, split, headers[column].spellings) &&
                is_among(name + split, length - split, unit->spellings)) {
                return unit;
            }
        }
    }
    return NULL;
}

static void clear(Columns *columns, int width)
{
    *columns = (Columns){.width = width, .repeated = -1};
    for (int column = 0; column < COLUMN_COUNT; column++) {
        columns->index[column] = -1;
        columns->scale[column] = 1;
    }
}

static bool claim(Columns *columns, const char *cell, int index, unsigned excluded)
{
    char name[CSV_CELL_BYTES];
    const size_t length = simplify(cell, name);
    for (int column = 0; column < COLUMN_COUNT; column++) {
        const ColumnUnit *unit = unit_after(name, length, column);
        if (!(excluded & BIT(column)) &&
            (unit || is_among(name, length, headers[column].spellings))) {
            columns->repeated = columns->index[column] >= 0 ? column : columns->repeated;
            columns->index[column] = index;
            columns->scale[column] = unit ? unit->factor : 1;
            columns->has_unit[column] = unit || strstr(cell, "°");
            return true;
        }
    }
    return false;
}

static void claim_all(const CsvRow *row, unsigned excluded, Columns *columns)
{
    clear(columns, row->count);
    for (int i = 0; i < row->count; i++) {
        if (!claim(columns, row->cells[i], i, excluded) && *row->cells[i]) {
            const size_t used = strlen(columns->ignored);
            snprintf(columns->ignored + used, sizeof columns->ignored - used, "%s\"%s\"",
                     used ? ", " : "", row->cells[i]);
        }
    }
}

bool columns_from_header(const CsvRow *row, Columns *columns)
{
    claim_all(row, BIT(COLUMN_AZIMUTH) | BIT(COLUMN_ELEVATION) | BIT(COLUMN_DISTANCE), columns);
    if (columns->index[COLUMN_X] >= 0 && columns->index[COLUMN_Y] >= 0) {
        return true;
    }
    claim_all(row, BIT(COLUMN_X) | BIT(COLUMN_Y), columns);
    if (columns->index[COLUMN_ELEVATION] >= 0) {
        claim_all(row, BIT(COLUMN_X) | BIT(COLUMN_Y) | BIT(COLUMN_Z), columns);
    }
    return columns->index[COLUMN_AZIMUTH] >= 0 && row->count >= 2;
}

static const ColumnUnit *unit_named(const char *name, size_t length, Column column)
{
    const ColumnUnit *unit = headers[column].units;
    while (unit->spellings && !is_among(name, length, unit->spellings)) {
        unit++;
    }
    return unit->spellings ? unit : NULL;
}

bool columns_take_units(const CsvRow *row, Columns *columns)
{
    Columns read = *columns;
    bool any = false;
    for (int column = 0; column < COLUMN_COUNT; column++) {
        const int index = columns->index[column];
        if (!headers[column].units || index < 0 || index >= row->count) {
            continue;
        }
        char name[CSV_CELL_BYTES];
        const size_t length = simplify(row->cells[index], name);
        const ColumnUnit *unit = unit_named(name, length, column);
        const bool headed = columns->has_unit[column];
        if (length > 0 && (!unit || (headed && unit->factor != fabs(columns->scale[column])))) {
            return false;
        }
        read.scale[column] = unit && !headed ? unit->factor : columns->scale[column];
        read.has_unit[column] = headed || unit || strstr(row->cells[index], "°");
        any = any || unit || strstr(row->cells[index], "°");
    }
    if (any) {
        *columns = read;
    }
    return any;
}

bool columns_from_count(int count, Columns *columns)
{
    clear(columns, count);
    for (int column = 0; column < count && column <= COLUMN_NZ; column++) {
        columns->index[column] = column;
    }
    /* The seventh is the SFS Toolbox's weight, which we work out ourselves. */
    return count == 2 || count == 3 || count == 6 || count == 7;
}

bool cell_labels_total(const char *cell)
{
    static const char labels[] = "grandtotal subtotal sum summe gesamt gesamtergebnis somme suma "
                                 "totaal average avg mean mittelwert moyenne count";
    char name[CSV_CELL_BYTES];
    const size_t length = simplify(cell, name);
    return strncmp(name, "total", strlen("total")) == 0 || is_among(name, length, labels);
}
