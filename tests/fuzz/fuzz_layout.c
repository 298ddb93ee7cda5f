/* Any bytes are refused with a message, or give a layout whose geometry is finite. */
#include "formats/layout_file.h"
#include "fuzz.h"

static void check(const Layout *layout)
{
    const Geometry *geometry = &layout->geometry;
    fuzz_require(isfinite(geometry->aliasing_hz + geometry->mean + geometry->span) &&
                     isfinite(vec_length(layout->reference)),
                 "the geometry is finite");
    for (int i = 0; i < layout->speaker_count; i++) {
        const Speaker *speaker = &layout->speakers[i];
        fuzz_require(speaker->channel >= 1 && speaker->channel <= geometry->channels,
                     "channels are in range");
        fuzz_require(fabs(vec_length(speaker->normal) - 1) < 1e-6, "normals have length one");
        fuzz_require(speaker->weight > 0 && isfinite(speaker->weight), "weights are positive");
        fuzz_require(speaker->taper >= 0 && speaker->taper <= 1, "tapers are from 0 to 1");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Error error = {""};
    JsonDocument *document = json_parse((const char *)data, size, FUZZ_FILE, &error);
    Layout *layout = document ? layout_from_json(json_root(document), &error) : NULL;
    if (layout) {
        check(layout);
    } else {
        fuzz_require_message(&error);
    }
    layout_free(layout);
    json_close(document);
    return 0;
}
