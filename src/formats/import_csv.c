/* A table with a row for each loudspeaker. Where it could mean two things, it is refused. */
#include "formats/import_columns.h"
#include "formats/import_parts.h"

#include <string.h>

enum { MAX_TITLE_ROWS = 50 };

static const char ADD_HEADER[] = "add a header row such as channel,x,y,z";

typedef struct {
    Import *import;
    Columns columns;
    bool headed;
    char mark;    /* the decimal mark seen so far, or 0 */
    int rows;     /* read so far */
    bool counted; /* so far, the first column counts up by one */
    double last;  /* in the first column */
} Table;

static bool read_cell(Table *table, const CsvRow *row, Field field, double *value)
{
    const int column = table->columns.index[field];
    const char *cell = column >= 0 && column < row->count ? row->cells[column] : "";
    const char *key = field_names[field];
    if (column < 0 || (!*cell && field >= FIELD_GAIN_DB)) {
        return true;
    }
    if (!*cell) {
        return import_fail(table->import, row->line, key, "empty; fill it in, or remove the row");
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
    *value *= table->columns.scale[field];
    return true;
}

static bool is_subwoofer(const Table *table, const CsvRow *row)
{
    const int column = table->columns.index[FIELD_TYPE];
    return column >= 0 && column < row->count && strncasecmp(row->cells[column], "sub", 3) == 0;
}

static bool read_row(Table *table, const CsvRow *row)
{
    Import *import = table->import;
    if (row->count > table->columns.width) {
        return import_fail(import, row->line, NULL,
                           "%d cells under %d columns; name every column, and with decimal commas "
                           "separate the cells by semicolons",
                           row->count, table->columns.width);
    }
    double values[FIELD_COUNT] = {0};
    for (int field = 0; field < FIELD_TYPE; field++) {
        if (!read_cell(table, row, field, &values[field])) {
            return false;
        }
    }
    const double channel = values[FIELD_CHANNEL];
    if (table->columns.index[FIELD_CHANNEL] >= 0 &&
        (channel < 1 || channel > MAX_CHANNEL || channel != floor(channel))) {
        return import_fail(import, row->line, "channel", "found %g; count channels from 1 to %d",
                           channel, MAX_CHANNEL);
    }
    const Speaker speaker = {.position = {values[FIELD_X], values[FIELD_Y], values[FIELD_Z]},
                             .facing = {values[FIELD_NX], values[FIELD_NY], values[FIELD_NZ]},
                             .channel = (int)channel,
                             .gain_db = values[FIELD_GAIN_DB],
                             .delay_ms = values[FIELD_DELAY_MS]};
    if (!table->headed && row->count > 3 && fabs(vec_length(speaker.facing) - 1) > 0.05) {
        return import_fail(import, row->line, NULL,
                           "columns 4 to 6 are no unit normal, so this is not the SFS Toolbox's "
                           "order, or it has decimal commas; %s",
                           ADD_HEADER);
    }
    const double first = values[FIELD_X];
    table->counted =
        table->rows++ == 0 ? first == 0 || first == 1 : table->counted && first == table->last + 1;
    table->last = first;
    return import_speaker(import, speaker, is_subwoofer(table, row), row->line);
}

/* Not a row labelled "#1", nor one that starts with a spreadsheet's "#REF!" or "#N/A". */
static bool is_comment(const CsvRow *row)
{
    const char *first = row->cells[0];
    const int numbers = csv_count_numbers(row);
    return *first == '#' && (numbers == 0 || (numbers == 1 && !strpbrk(first, "!?/")));
}

/* Leaves `csv` after the header, if there is one before the numbers start. */
static bool find_header(Table *table, Csv *csv, CsvRow *row)
{
    Csv ahead = *csv;
    for (int i = 0; i < MAX_TITLE_ROWS && csv_next(&ahead, row); i++) {
        /* NumPy writes "# x y z", where the mark is no column. */
        if (csv->separator == ' ' && strcmp(row->cells[0], "#") == 0) {
            memmove(row->cells[0], row->cells[1], sizeof *row->cells * (size_t)--row->count);
        }
        if (columns_from_header(row, &table->columns)) {
            *csv = ahead;
            return true;
        }
        if (row->count >= 2 && csv_count_numbers(row) == row->count) {
            break;
        }
    }
    return false;
}

static bool accept_header(const Table *table, const CsvRow *header)
{
    const Columns *columns = &table->columns;
    if (columns->repeated >= 0) {
        return import_fail(table->import, header->line, field_names[columns->repeated],
                           "two columns mean this; rename or remove one");
    }
    for (int field = FIELD_Y; field <= FIELD_Z; field++) {
        if (columns->index[field] >= 0 && columns->scale[field] != columns->scale[FIELD_X]) {
            return import_fail(table->import, header->line, field_names[field],
                               "its unit is not that of x; give each column the same");
        }
    }
    if (*columns->ignored) {
        Error note;
        error_at(&note, table->import->file, header->line, NULL, "ignored the columns %s",
                 columns->ignored);
        table->import->note(note.text);
    }
    return true;
}

/* Without a header, leaves `csv` before the first row of numbers. */
static bool skip_titles(Table *table, Csv *csv, CsvRow *row)
{
    Csv before = *csv;
    for (; csv_next(csv, row); before = *csv) {
        const int numbers = csv_count_numbers(row);
        if (2 * numbers < row->count || row->count < 2 || is_comment(row)) {
            if (numbers == 0 && row->count >= 2 && csv->separator != ' ' && !is_comment(row)) {
                return import_fail(table->import, row->line, NULL,
                                   "this header has no columns named x and y; rename them");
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

bool import_csv(Import *import, const char *text)
{
    Table table = {.import = import};
    Csv csv = csv_open(text);
    CsvRow row;
    table.headed = find_header(&table, &csv, &row);
    bool ok = table.headed ? accept_header(&table, &row) : skip_titles(&table, &csv, &row);
    while (ok && csv_next(&csv, &row)) {
        ok = is_comment(&row) || read_row(&table, &row);
    }
    if (ok && !table.headed && table.columns.width == 3 && table.counted && table.rows > 2) {
        return import_fail(import, 0, NULL,
                           "the first column could be x or a row number, as it counts up; %s",
                           ADD_HEADER);
    }
    return ok &&
           (table.rows > 0 ||
            import_fail(
                import, 0, NULL,
                "no loudspeakers found; expected WONDER XML, an SSR set-up, or CSV with x and y"));
}
