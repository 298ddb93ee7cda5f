#include "formats/import_columns.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

const char *const field_names[FIELD_COUNT] = {"x",  "y",       "z",       "nx",       "ny",
                                              "nz", "channel", "gain_db", "delay_ms", "type"};

/* Headers are compared in lower case, with only their letters and digits. */
static const char *const spellings[FIELD_COUNT] = {
    "x posx xpos positionx xposition xcoordinate",
    "y posy ypos positiony yposition ycoordinate",
    "z posz zpos positionz zposition zcoordinate height",
    "nx normalx facingx",
    "ny normaly facingy",
    "nz normalz facingz",
    "channel ch chan output channelno channelnumber outputchannel",
    "gaindb gainindb",
    "delayms delayinms",
    "type model",
};

static const struct {
    const char *spellings;
    double metres;
} units[] = {
    {"m inm metre metres meter meters", 1},
    {"cm incm centimetres centimeters", 0.01},
    {"mm inmm millimetres millimeters", 0.001},
    {"ft inft feet", 0.3048},
    {"in inch inches", 0.0254},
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

/* 0 if `name` is not that field's; otherwise the factor to our unit. */
static double match(const char *name, Field field)
{
    const size_t length = strlen(name);
    for (size_t split = 1; field <= FIELD_Z && split < length; split++) {
        for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
            if (is_among(name, split, spellings[field]) &&
                is_among(name + split, length - split, units[i].spellings)) {
                return units[i].metres;
            }
        }
    }
    return is_among(name, length, spellings[field]);
}

static void clear(Columns *columns, int width)
{
    *columns = (Columns){.width = width, .repeated = -1};
    for (int field = 0; field < FIELD_COUNT; field++) {
        columns->index[field] = -1;
        columns->scale[field] = 1;
    }
}

static bool claim(Columns *columns, const char *cell, int column)
{
    char name[CSV_CELL_BYTES] = "";
    for (size_t used = 0; *cell; cell++) {
        if (isalnum((unsigned char)*cell)) {
            name[used++] = (char)tolower((unsigned char)*cell);
        }
    }
    for (int field = 0; field < FIELD_COUNT; field++) {
        const double scale = match(name, field);
        if (scale > 0) {
            columns->repeated = columns->index[field] >= 0 ? field : columns->repeated;
            columns->index[field] = column;
            columns->scale[field] = scale;
            return true;
        }
    }
    return false;
}

bool columns_from_header(const CsvRow *row, Columns *columns)
{
    clear(columns, row->count);
    for (int i = 0; i < row->count; i++) {
        if (!claim(columns, row->cells[i], i) && *row->cells[i]) {
            const size_t used = strlen(columns->ignored);
            snprintf(columns->ignored + used, sizeof columns->ignored - used, "%s\"%s\"",
                     used ? ", " : "", row->cells[i]);
        }
    }
    return columns->index[FIELD_X] >= 0 && columns->index[FIELD_Y] >= 0;
}

bool columns_from_count(int count, Columns *columns)
{
    clear(columns, count);
    for (int field = 0; field < count && field <= FIELD_NZ; field++) {
        columns->index[field] = field;
    }
    /* The seventh is the SFS Toolbox's weight, which we work out ourselves. */
    return count == 2 || count == 3 || count == 6 || count == 7;
}
