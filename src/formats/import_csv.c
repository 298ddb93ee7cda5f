/* A table with a row for each loudspeaker. Where it could mean two things, it is refused. */
#include "formats/import_columns.h"
#include "formats/import_readers.h"
#include "formats/text.h"
#include "model/axes.h"

#include <string.h>

enum { MAX_TITLE_ROWS = 50, LEAST_SUMMED_ROWS = 4 };

/* In degrees, a row of loudspeakers spans more than this; in radians, never. */
#define MOST_RADIANS 6.3
/* Without a header, a first column that spans this much may hold degrees. */
#define DEGREE_SPAN 90.0
/* What each row of a sum may have lost by rounding. */
#define SUM_TOLERANCE 0.005
#define MILLIMETRE 0.001

static const char ADD_HEADER[] = "add a header row such as channel,x,y,z";

typedef struct {
    Import *import;
    Columns columns;
    bool headed;
    bool polar;                                       /* it has an azimuth in place of x and y */
    char mark;                                        /* the decimal mark seen so far, or 0 */
    bool decimal;                                     /* a cell has shown that it is one */
    int grouped_line;                                 /* of the first "1,000" among millimetres */
    int rows;                                         /* read so far */
    bool counted;                                     /* so far, x counts up by one */
    double last;                                      /* x or azimuth: in the last row, */
    double least, most;                               /* and over all rows */
    double sums[COLUMN_COUNT], largest[COLUMN_COUNT]; /* of each column's values so far */
} CsvTable;

/* A mark after up to three digits and before three more may separate thousands. */
static void note_grouping(CsvTable *table, const CsvRow *row, Column column, const char *cell)
{
    static const char digits[] = "0123456789";
    const ImportOptions *options = &table->import->options;
    const double metres = table->import->in_metres ? table->columns.scale[column]
                          : options->scaled        ? options->scale
                                                   : 1;
    if (metres > MILLIMETRE || (column > COLUMN_Z && column != COLUMN_DISTANCE)) {
        return;
    }
    cell += strspn(cell, "+-");
    const size_t before = strspn(cell, digits);
    const bool grouped = before >= 1 && before <= 3 && *cell != '0' && cell[before] &&
                         strspn(cell + before + 1, digits) == 3;
    table->decimal = table->decimal || (!grouped && (cell[before] || before > 3));
    table->grouped_line = grouped && !table->grouped_line ? row->line : table->grouped_line;
}

static bool read_cell(CsvTable *table, const CsvRow *row, Column column, double *value)
{
    const int index = table->columns.index[column];
    const char *cell = index >= 0 && index < row->count ? row->cells[index] : "";
    const char *key = column_names[column];
    if (index < 0 || (!*cell && column >= COLUMN_GAIN_DB)) {
        return true;
    }
    if (!*cell) {
        return import_fail(table->import, row->line, key, "empty; fill it in, or remove the row");
    }
    if (column == COLUMN_GAIN_DB && text_is_silence(cell)) {
        *value = MIN_GAIN_DB;
        return true;
    }
    if (!csv_number(cell, value)) {
        return import_fail(table->import, row->line, key,
                           "\"%s\" is not a number; write it as 1.5, with any unit in the header",
                           cell);
    }
    const char *mark = strpbrk(cell, ".,");
    if (mark && table->mark && *mark != table->mark) {
        return import_fail(table->import, row->line, key,
                           "\"%s\" is ambiguous, as the file has both decimal points and decimal "
                           "commas; use one kind, with no thousands separator",
                           cell);
    }
    if (mark) {
        table->mark = *mark;
    }
    note_grouping(table, row, column, cell);
    *value *= table->columns.scale[column];
    return true;
}

static bool is_subwoofer(const CsvTable *table, const CsvRow *row)
{
    const int index = table->columns.index[COLUMN_TYPE];
    return index >= 0 && index < row->count && strncasecmp(row->cells[index], "sub", 3) == 0;
}

/* With a height in place of an elevation, the distance is measured on the floor. */
static Vec position_of(const CsvTable *table, const double *values)
{
    const Vec given = {values[COLUMN_X], values[COLUMN_Y], values[COLUMN_Z]};
    const Vec polar =
        vec_from_polar(values[COLUMN_AZIMUTH], values[COLUMN_ELEVATION], values[COLUMN_DISTANCE]);
    return table->polar ? vec_add(given, polar) : given;
}

static bool check_polar(const CsvTable *table, const CsvRow *row, const double *values)
{
    /* Radians that were rounded may pass the pole a little. */
    if (fabs(values[COLUMN_ELEVATION]) > 90.5) {
        return import_fail(table->import, row->line, "elevation",
                           "found %g; give degrees above the horizontal, from -90 to 90",
                           values[COLUMN_ELEVATION]);
    }
    return values[COLUMN_DISTANCE] >= 0 ||
           import_fail(table->import, row->line, "distance", "found %g; it cannot be negative",
                       values[COLUMN_DISTANCE]);
}

/* Finds a row of totals whatever its label: it holds the sum of each coordinate, and so lies far
 * outside the array. */
static bool is_sum(const CsvTable *table, const double *values)
{
    static const Column coordinates[] = {COLUMN_X,       COLUMN_Y,         COLUMN_Z,
                                         COLUMN_AZIMUTH, COLUMN_ELEVATION, COLUMN_DISTANCE};
    bool outside = false;
    for (size_t i = 0; i < sizeof coordinates / sizeof *coordinates; i++) {
        const Column column = coordinates[i];
        if (table->columns.index[column] < 0) {
            continue;
        }
        if (fabs(values[column] - table->sums[column]) > SUM_TOLERANCE * table->rows) {
            return false;
        }
        outside = outside || fabs(values[column]) > 2 * table->largest[column];
    }
    return outside && table->rows >= LEAST_SUMMED_ROWS;
}

static void count_row(CsvTable *table, const double *values)
{
    for (int column = 0; column < COLUMN_COUNT; column++) {
        table->sums[column] += values[column];
        table->largest[column] = fmax(table->largest[column], fabs(values[column]));
    }
    const double leading = values[table->polar ? COLUMN_AZIMUTH : COLUMN_X];
    const bool first = table->rows++ == 0;
    table->counted =
        first ? leading == 0 || leading == 1 : table->counted && leading == table->last + 1;
    table->last = leading;
    table->least = first ? leading : fmin(table->least, leading);
    table->most = first ? leading : fmax(table->most, leading);
}

static bool read_row(CsvTable *table, const CsvRow *row)
{
    Import *import = table->import;
    if (row->count > table->columns.width) {
        return import_fail(import, row->line, NULL,
                           "%d cells under %d columns; name every column, and with decimal commas "
                           "separate the cells by semicolons",
                           row->count, table->columns.width);
    }
    double values[COLUMN_COUNT] = {[COLUMN_DISTANCE] = 1};
    for (int column = 0; column < COLUMN_TYPE; column++) {
        if (!read_cell(table, row, column, &values[column])) {
            return false;
        }
    }
    if (is_sum(table, values)) {
        import_note(import, row->line, "skipped the row, which is the sum of those above it");
        return true;
    }
    Speaker speaker = {.position = position_of(table, values),
                       .facing = {values[COLUMN_NX], values[COLUMN_NY], values[COLUMN_NZ]},
                       .gain_db = values[COLUMN_GAIN_DB],
                       .delay_ms = values[COLUMN_DELAY_MS]};
    if (!check_polar(table, row, values) ||
        (table->columns.index[COLUMN_CHANNEL] >= 0 &&
         !import_channel(import, values[COLUMN_CHANNEL], row->line, "channel", &speaker.channel))) {
        return false;
    }
    if (!table->headed && row->count > 3 && fabs(vec_length(speaker.facing) - 1) > 0.05) {
        return import_fail(import, row->line, NULL,
                           "columns 4 to 6 are no unit normal, so this is not the SFS Toolbox's "
                           "order, or it has decimal commas; %s",
                           ADD_HEADER);
    }
    count_row(table, values);
    return import_speaker(import, speaker, is_subwoofer(table, row), row->line);
}

/* Not a row labelled "#1", nor one that starts with a spreadsheet's "#REF!" or "#N/A". */
static bool is_comment(const CsvRow *row)
{
    const char *first = row->cells[0];
    const int numbers = csv_count_numbers(row);
    return *first == '#' && (numbers == 0 || (numbers == 1 && !strpbrk(first, "!?/")));
}

static bool skip_total(const CsvTable *table, const CsvRow *row)
{
    for (int i = 0; i < row->count; i++) {
        if (cell_labels_total(row->cells[i])) {
            import_note(table->import, row->line, "skipped the row \"%s\", which is no loudspeaker",
                        row->cells[i]);
            return true;
        }
    }
    return false;
}

/* Leaves `csv` after the header, if there is one before the numbers start. */
static bool find_header(CsvTable *table, Csv *csv, CsvRow *row)
{
    Csv ahead = *csv;
    for (int i = 0; i < MAX_TITLE_ROWS && csv_next(&ahead, row); i++) {
        /* NumPy writes "# x y z", where the mark is no column. */
        if (csv->separator == ' ' && strcmp(row->cells[0], "#") == 0) {
            memmove(row->cells[0], row->cells[1], sizeof *row->cells * (size_t)--row->count);
        }
        if (columns_from_header(row, &table->columns)) {
            CsvRow units;
            *csv = ahead;
            if (csv_next(&ahead, &units) && columns_take_units(&units, &table->columns)) {
                *csv = ahead;
            }
            return true;
        }
        if (row->count >= 2 && csv_count_numbers(row) == row->count) {
            break;
        }
    }
    return false;
}

static bool accept_header(CsvTable *table, const CsvRow *header)
{
    const Columns *columns = &table->columns;
    if (columns->repeated >= 0) {
        return import_fail(table->import, header->line, column_names[columns->repeated],
                           "two columns mean this; rename or remove one");
    }
    table->polar = columns->index[COLUMN_AZIMUTH] >= 0;
    const Column length = table->polar ? COLUMN_DISTANCE : COLUMN_X;
    for (int column = COLUMN_Y; column <= COLUMN_Z; column++) {
        if (columns->index[column] >= 0 && columns->scale[column] != columns->scale[length]) {
            return import_fail(table->import, header->line, column_names[column],
                               "its unit is not that of %s; give each column the same",
                               column_names[length]);
        }
    }
    if (columns->index[COLUMN_ELEVATION] >= 0 &&
        fabs(columns->scale[COLUMN_ELEVATION]) != fabs(columns->scale[COLUMN_AZIMUTH])) {
        return import_fail(table->import, header->line, "elevation",
                           "its unit is not that of azimuth; give each column the same");
    }
    table->import->in_metres = columns->has_unit[length];
    if (*columns->ignored) {
        import_note(table->import, header->line, "ignored the columns %s", columns->ignored);
    }
    return true;
}

/* Without a header, leaves `csv` before the first row of numbers. */
static bool skip_titles(CsvTable *table, Csv *csv, CsvRow *row)
{
    Csv before = *csv;
    for (; csv_next(csv, row); before = *csv) {
        const int numbers = csv_count_numbers(row);
        if (2 * numbers < row->count || row->count < 2 || is_comment(row)) {
            if (numbers == 0 && row->count >= 2 && csv->separator != ' ' && !is_comment(row)) {
                return import_fail(
                    table->import, row->line, NULL,
                    "this header has no columns named x and y, nor azimuth; rename them");
            }
            continue;
        }
        *csv = before;
        return columns_from_count(row->count, &table->columns) ||
               import_fail(table->import, row->line, NULL,
                           "%d columns with no names are ambiguous; %s, and with decimal commas "
                           "separate the cells by semicolons",
                           row->count, ADD_HEADER);
    }
    return true;
}

static bool finish_polar(const CsvTable *table)
{
    const Columns *columns = &table->columns;
    if (!columns->has_unit[COLUMN_AZIMUTH] && table->rows > 2 &&
        fmax(-table->least, table->most) <= MOST_RADIANS) {
        return import_fail(table->import, 0, "azimuth",
                           "these could be radians; head the angles \"azimuth (rad)\" and "
                           "\"elevation (rad)\", or \"azimuth (deg)\"");
    }
    if (columns->scale[COLUMN_AZIMUTH] > 0) {
        import_note(table->import, 0,
                    "took azimuth to grow to the left; if it runs clockwise, "
                    "head it \"azimuth (cw)\"");
    }
    if (columns->index[COLUMN_DISTANCE] < 0) {
        import_offer_scale(table->import);
    }
    import_refer_to_origin(table->import);
    return true;
}

static bool finish_unheaded(const CsvTable *table)
{
    const int width = table->columns.width;
    if (width == 3 && table->counted && table->rows > 2) {
        return import_fail(table->import, 0, NULL,
                           "the first column could be x or a row number, as it counts up; %s",
                           ADD_HEADER);
    }
    if (width <= 3 && table->most - table->least >= DEGREE_SPAN && !table->import->options.scaled) {
        import_note(table->import, 0,
                    "took the first column as x in metres; if it holds angles, "
                    "add the header row azimuth,elevation,distance");
    }
    return true;
}

bool import_csv(Import *import, const char *text)
{
    CsvTable table = {.import = import};
    Csv csv = csv_open(text);
    CsvRow row;
    table.headed = find_header(&table, &csv, &row);
    bool ok = table.headed ? accept_header(&table, &row) : skip_titles(&table, &csv, &row);
    while (ok && csv_next(&csv, &row)) {
        ok = is_comment(&row) || skip_total(&table, &row) || read_row(&table, &row);
    }
    if (!ok) {
        return false;
    }
    if (table.rows == 0) {
        return import_fail(import, 0, NULL,
                           "no loudspeakers found; expected a layout of WONDER, SSR, SpatGRIS or "
                           "IEM, or CSV with x and y or with an azimuth");
    }
    if (table.grouped_line && !table.decimal) {
        return import_fail(import, table.grouped_line, NULL,
                           "\"%c\" could separate thousands of millimetres or start their "
                           "decimals; write them as 1500",
                           table.mark);
    }
    if (table.polar) {
        return finish_polar(&table);
    }
    return table.headed || finish_unheaded(&table);
}
