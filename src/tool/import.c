/* wfs import: another renderer's layout, as ours. */
#include "formats/import.h"
#include "formats/text.h"
#include "tool/advice.h"
#include "tool/commands.h"
#include "tool/options.h"
#include "tool/results.h"

#include <stdio.h>
#include <stdlib.h>

#define MIN_SCALE 0.0001

static void print_note(const char *line)
{
    fprintf(stderr, "wfs: %s\n", line);
}

static bool add_file(Import *import, const char *path, Error *error)
{
    size_t size = 0;
    char *bytes = text_load(path, &size, error);
    const bool ok = bytes && import_add(import, bytes, size, path, error);
    free(bytes);
    return ok;
}

static int convert(Import *import, int count, char **paths)
{
    Error error;
    for (int i = 0; i < count; i++) {
        if (!add_file(import, paths[i], &error)) {
            return report_error(&error, EXIT_USAGE);
        }
    }
    if (import_count(import) == 0) {
        error_at(&error, paths[0], 0, NULL, "no loudspeakers found; give all of the venue's files");
        return report_error(&error, EXIT_USAGE);
    }
    cJSON *top = import_finish(import);
    if (!print_json(top)) {
        return EXIT_FAILED;
    }
    if (import_layout(import)) {
        cJSON *warnings = cJSON_CreateArray();
        advise_on_layout(import_layout(import), warnings);
        print_warning_list(warnings);
        cJSON_Delete(warnings);
    }
    return 0;
}

int import_main(int argc, char **argv)
{
    ImportOptions chosen = {.note = print_note};
    const Option options[] = {
        {"rotate", "DEGREES", "turn the venue to the left; 90 makes +x the front",
         .number = &chosen.rotation, .low = -360, .high = 360, .given = &chosen.rotated},
        {"scale", "METRES", "the length of 1, in files that have no unit", .number = &chosen.scale,
         .low = MIN_SCALE, .high = MAX_LAYOUT_SPAN, .given = &chosen.scaled},
        {0},
    };
    const Usage usage = {
        "import", "FILE...",
        "Converts a file of WONDER, SSR, SpatGRIS or IEM, or CSV, to a layout on stdout.\n"
        "Several files make one venue, with channels in the order given.",
        options};
    int status = 0;
    if (!options_parse(&usage, &argc, argv, &status)) {
        return status;
    }
    if (argc < 2) {
        print_note("import needs a file, as in: wfs import hall.asd > hall.json");
        return EXIT_USAGE;
    }
    Import *import = import_new(&chosen);
    if (!import) {
        print_note("out of memory");
        return EXIT_FAILED;
    }
    status = convert(import, argc - 1, argv + 1);
    import_free(import);
    return status;
}
