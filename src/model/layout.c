#include "model/layout.h"

#include "base/shared.h"

#include <stdlib.h>
#include <string.h>

static void release(void *memory);

Layout *layout_new(void)
{
    Layout *layout = shared_new(sizeof *layout, release);
    if (layout) {
        layout->speed_of_sound = 343;
        layout->focused = true;
        layout->taper = -1;
        layout->crossover_hz = 100;
    }
    return layout;
}

void layout_free(Layout *layout)
{
    shared_drop(layout);
}

static void release(void *memory)
{
    Layout *layout = memory;
    for (int i = 0; i < layout->fir_count; i++) {
        free(layout->firs[i]->taps);
        free(layout->firs[i]->file);
        free(layout->firs[i]);
    }
    for (int i = 0; i < layout->array_count; i++) {
        free(layout->arrays[i].speakers);
    }
    free(layout->firs);
    free(layout->speakers);
    free(layout->subwoofers);
    free(layout->file);
}

static Speaker *append(Speaker **list, int *count, int limit)
{
    if (*count >= limit) {
        return NULL;
    }
    const bool full = (*count & (*count - 1)) == 0; /* the room doubles at each power of two */
    if (full) {
        Speaker *grown = realloc(*list, sizeof *grown * (size_t)(*count ? 2 * *count : 1));
        if (!grown) {
            return NULL;
        }
        *list = grown;
    }
    Speaker *speaker = &(*list)[(*count)++];
    *speaker = (Speaker){0};
    return speaker;
}

Speaker *layout_add_speaker(Layout *layout)
{
    return append(&layout->speakers, &layout->speaker_count, MAX_SPEAKERS);
}

Speaker *layout_add_subwoofer(Layout *layout)
{
    return append(&layout->subwoofers, &layout->subwoofer_count, MAX_SUBWOOFERS);
}

const Fir *layout_add_fir(Layout *layout, float *taps, size_t length, double rate)
{
    Fir **grown = realloc(layout->firs, sizeof(Fir *) * (size_t)(layout->fir_count + 1));
    if (grown) {
        layout->firs = grown;
    }
    Fir *fir = grown ? malloc(sizeof *fir) : NULL;
    if (!fir) {
        free(taps);
        return NULL;
    }
    *fir = (Fir){taps, length, rate, NULL};
    layout->firs[layout->fir_count++] = fir;
    return fir;
}

int layout_find_array(const Layout *layout, const char *name)
{
    for (int i = 0; i < layout->array_count; i++) {
        if (strcmp(layout->arrays[i].name, name) == 0) {
            return i;
        }
    }
    return -1;
}

const char *layout_missing_array(const Layout *layout, const Sends *sends)
{
    for (int i = 0; sends && i < sends->count; i++) {
        if (sends->list[i].db != 0 && layout_find_array(layout, sends->list[i].array) < 0) {
            return sends->list[i].array;
        }
    }
    return NULL;
}

const Speaker *layout_across_gap(const Layout *layout, const Speaker *edge)
{
    const LayoutArray *array = &layout->arrays[edge->array];
    const double sense = edge->next < 0 ? 1 : -1;
    const Vec from =
        vec_flat(geometry_local(&array->geometry, vec_sub(edge->position, array->reference)));
    const Speaker *found = NULL;
    double least = OPEN_TURN;
    for (int i = 0; i < array->speaker_count; i++) {
        const Speaker *other = array->speakers[i];
        const Vec to =
            vec_flat(geometry_local(&array->geometry, vec_sub(other->position, array->reference)));
        const double turn = sense * atan2(vec_cross(from, to).z, vec_dot(from, to));
        if ((sense > 0 ? other->previous : other->next) < 0 && other != edge && turn > 0 &&
            turn <= least) {
            least = turn;
            found = other;
        }
    }
    return found;
}

const char *geometry_shape_name(const Geometry *geometry)
{
    return geometry->surface ? "surface" : (geometry->closed ? "closed contour" : "open contour");
}
