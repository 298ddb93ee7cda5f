/* Any bytes are refused with a message, or import; and what is called usable reads as a layout. */
#include "formats/import.h"
#include "formats/json_write.h"
#include "formats/layout_file.h"
#include "fuzz.h"

#include <string.h>

static void ignore(const char *line)
{
    (void)line;
}

static void read_back(Import *import)
{
    Error error = {""};
    cJSON *top = import_finish(import);
    char *text = json_format(top);
    JsonDocument *document = json_parse(text, strlen(text), FUZZ_FILE, &error);
    fuzz_require(document != NULL, error.text);
    Layout *layout = layout_from_json(json_root(document), &error);
    fuzz_require(layout || !import_layout(import), error.text);
    layout_free(layout);
    json_close(document);
    free(text);
    cJSON_Delete(top);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Error error = {""};
    Import *import = import_new(&(ImportOptions){.note = ignore});
    if (import_add(import, (const char *)data, size, FUZZ_FILE, &error)) {
        read_back(import);
    } else {
        fuzz_require_message(&error);
    }
    import_free(import);
    return 0;
}
