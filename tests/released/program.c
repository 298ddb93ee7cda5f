/* Calls every function of libwfs 0.1, as its header of that release declares them. It prints the
 * version and the tail, then the peak of an impulse in each channel and its frame. */
#include "wfs.h"

#include <math.h>
#include <stdio.h>

enum { RATE = 48000, SOURCES = 4, CHANNELS = 8, FRAMES = 4096 };

static float impulse[FRAMES] = {0.1F};
static float feeds[CHANNELS][FRAMES];

static bool prepare(WfsRenderer *renderer, const char *scene)
{
    return renderer && wfs_channels(renderer) == CHANNELS && wfs_load_scene(renderer, scene) &&
           wfs_set(renderer, 1, "position", (const double[]){-3, 0}, 2) &&
           wfs_set(renderer, 1, "width", (const double[]){0}, 1) &&
           wfs_set(renderer, 1, "room_db", (const double[]){-120}, 1) &&
           wfs_set_word(renderer, 1, "type", "point") && wfs_move(renderer, 2, 1, 4, 0, 1) &&
           !wfs_set_word(renderer, 1, "type", "round") && wfs_commit(renderer);
}

int main(int argc, char **argv)
{
    WfsRenderer *renderer = argc == 3 ? wfs_new(argv[1], RATE, SOURCES) : NULL;
    if (!prepare(renderer, argv[argc - 1])) {
        fprintf(stderr, "%s\n", wfs_error());
        return 1;
    }
    float *outputs[CHANNELS];
    for (int i = 0; i < CHANNELS; i++) {
        outputs[i] = feeds[i];
    }
    wfs_process(renderer, (const float *[SOURCES]){impulse}, outputs, FRAMES);
    printf("%s %zu\n", wfs_version(), wfs_tail(renderer));
    for (int i = 0; i < CHANNELS; i++) {
        int peak = 0;
        for (int n = 0; n < FRAMES; n++) {
            peak = fabsf(feeds[i][n]) > fabsf(feeds[i][peak]) ? n : peak;
        }
        printf("%g %d\n", fabsf(feeds[i][peak]), peak - wfs_latency(renderer));
    }
    wfs_free(renderer);
    return 0;
}
