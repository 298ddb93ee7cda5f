#include "cluster/identity.h"

#include "base/hash.h"

#include <string.h>

/* The number after the version counts changes to the link's format between releases. */
static const char VERSION[] = WFS_VERSION "/3";

/* To millionths, because two machines' sines may differ in their last bit. */
static void add_numbers(uint32_t *hash, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int64_t rounded = llround(1e6 * numbers[i] + 0.123);
        *hash = hash32(*hash, &rounded, sizeof rounded);
    }
}

#define ADD(hash, ...)                                                                             \
    add_numbers(hash, (const double[]){__VA_ARGS__},                                               \
                sizeof((double[]){__VA_ARGS__}) / sizeof(double))
#define XYZ(vector) (vector).x, (vector).y, (vector).z

static int fir_number(const Layout *layout, const Fir *fir)
{
    int number = layout->fir_count;
    while (number > 0 && layout->firs[number - 1] != fir) {
        number--;
    }
    return number;
}

static void add_speakers(uint32_t *hash, const Layout *layout, const Speaker *speakers, int count)
{
    ADD(hash, count);
    for (int i = 0; i < count; i++) {
        const Speaker *speaker = &speakers[i];
        ADD(hash, XYZ(speaker->position), XYZ(speaker->normal), speaker->channel, speaker->array,
            speaker->gain_db, speaker->delay_ms, speaker->invert, speaker->weight, speaker->taper,
            fir_number(layout, speaker->fir));
        for (int k = 0; k < speaker->eq_count; k++) {
            const EqBand *band = &speaker->eq[k];
            ADD(hash, band->type, band->frequency, band->gain_db, band->q);
        }
    }
}

static void add_array(uint32_t *hash, const LayoutArray *array)
{
    const Audience *audience = &array->audience;
    ADD(hash, XYZ(array->reference), array->own_reference, array->gain_db, array->delay_ms,
        audience->radius);
    for (int i = 0; i < audience->corner_count; i++) {
        ADD(hash, XYZ(audience->corners[i]));
    }
}

/* All that can be heard, and not the name or how the file was written. */
static uint32_t layout_hash(const Layout *layout)
{
    uint32_t hash = 0;
    ADD(&hash, XYZ(layout->reference), layout->curve.kind, XYZ(layout->curve.along),
        XYZ(layout->curve.center), layout->speed_of_sound, layout->focused, layout->taper,
        layout->prefilter.kind, layout->prefilter.low_hz, layout->prefilter.high_hz,
        fir_number(layout, layout->prefilter.fir), layout->crossover_hz, layout->model,
        layout->hoa_below_hz, layout->diaphragm, layout->speaker_width, layout->cancels_edges,
        layout->edge_cancel);
    add_numbers(&hash, layout->spatial_filter.weights, layout->spatial_filter.count);
    add_speakers(&hash, layout, layout->speakers, layout->speaker_count);
    add_speakers(&hash, layout, layout->subwoofers, layout->subwoofer_count);
    for (int i = 0; i < layout->array_count; i++) {
        add_array(&hash, &layout->arrays[i]);
    }
    for (int i = 0; i < layout->fir_count; i++) {
        const Fir *fir = layout->firs[i];
        ADD(&hash, fir->rate);
        hash = hash32(hash, fir->taps, sizeof *fir->taps * fir->length);
    }
    return hash;
}

Identity identity_of(const Layout *layout, const EngineInfo *info)
{
    return (Identity){.version = hash32(0, VERSION, strlen(VERSION)),
                      .layout = layout_hash(layout),
                      .rate = (uint32_t)lround(info->rate),
                      .sources = info->sources,
                      .kernel = hash32(0, info->kernel, strlen(info->kernel))};
}

LinkState identity_compare(const Identity *own, const Identity *leader)
{
    if (leader->version != own->version) {
        return LINK_OTHER_VERSION;
    }
    if (leader->layout != own->layout) {
        return LINK_OTHER_LAYOUT;
    }
    if (leader->rate != own->rate) {
        return LINK_OTHER_RATE;
    }
    return leader->sources == own->sources ? LINK_JOINING : LINK_OTHER_SOURCES;
}
