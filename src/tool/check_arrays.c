#include "tool/check_arrays.h"

#include "formats/json_write.h"

#include <stdio.h>

static const char *method_name(const LayoutArray *array)
{
    return array->geometry.sparse ? "precedence" : "wfs";
}

static double rounded(double value)
{
    return round(value * 1e6) / 1e6;
}

static cJSON *array_to_json(const LayoutArray *array)
{
    const Geometry *geometry = &array->geometry;
    cJSON *facts = cJSON_CreateObject();
    bool ok =
        cJSON_AddStringToObject(facts, "name", array->name) &&
        cJSON_AddNumberToObject(facts, "speakers", array->speaker_count) &&
        cJSON_AddStringToObject(facts, "shape", geometry_shape_name(geometry)) &&
        cJSON_AddStringToObject(facts, "method", method_name(array)) &&
        cJSON_AddNumberToObject(facts, "spacing", rounded(geometry->spacing)) &&
        cJSON_AddNumberToObject(facts, "aliasing_hz", rounded(geometry->aliasing_hz)) &&
        (!array->own_reference || json_add(facts, "reference", json_from_vector(array->reference)));
    cJSON *channels = cJSON_AddArrayToObject(facts, "channels");
    for (int i = 0; ok && i < array->speaker_count; i++) {
        ok = json_add(channels, NULL, cJSON_CreateNumber(array->speakers[i]->channel));
    }
    return json_if_whole(facts, ok);
}

cJSON *arrays_to_json(const Layout *layout)
{
    cJSON *list = cJSON_CreateArray();
    bool ok = list;
    for (int i = 0; ok && i < layout->array_count; i++) {
        ok = json_add(list, NULL, array_to_json(&layout->arrays[i]));
    }
    return json_if_whole(list, ok);
}

/* "1-8, 12". */
static void print_channels(const LayoutArray *array)
{
    bool used[MAX_CHANNEL + 2] = {0};
    for (int i = 0; i < array->speaker_count; i++) {
        used[array->speakers[i]->channel] = true;
    }
    const char *separator = "";
    for (int channel = 1; channel <= MAX_CHANNEL; channel++) {
        if (used[channel] && !used[channel - 1]) {
            printf("%s%d", separator, channel);
            separator = ", ";
        } else if (used[channel] && !used[channel + 1]) {
            printf("-%d", channel);
        }
    }
}

static void print_array(const LayoutArray *array)
{
    const Geometry *geometry = &array->geometry;
    printf("    %-11s channel%s ", array->name, array->speaker_count > 1 ? "s" : "");
    print_channels(array);
    if (array->speaker_count > 1) {
        printf(": %s, %.2f m apart, aliasing above %.0f Hz; %s", geometry_shape_name(geometry),
               geometry->spacing, geometry->aliasing_hz,
               geometry->sparse ? "level and precedence" : "WFS");
    }
    if (array->own_reference) {
        printf("; for the seats around [%.2f, %.2f, %.2f]", array->reference.x, array->reference.y,
               array->reference.z);
    }
    putchar('\n');
}

void arrays_print(const Layout *layout)
{
    printf("  Arrays        %d%s\n", layout->array_count,
           layout->split ? ", found in \"speakers\"" : "");
    for (int i = 0; i < layout->array_count; i++) {
        print_array(&layout->arrays[i]);
    }
}
