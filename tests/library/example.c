/* Renders a click from a point with libwfs, and prints each channel's peak and its frame. */
#include <wfs/wfs.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { BLOCK = 64, FRAMES = 4800 };

static void print_peaks(WfsRenderer *renderer, float *samples, float **outputs)
{
    const int channels = wfs_channels(renderer);
    for (int start = 0; start < FRAMES; start += BLOCK) {
        const float click[BLOCK] = {start == 0 ? 0.1F : 0};
        for (int channel = 0; channel < channels; channel++) {
            outputs[channel] = samples + channel * FRAMES + start;
        }
        wfs_process(renderer, (const float *[]){click}, outputs, BLOCK);
    }
    for (int channel = 0; channel < channels; channel++) {
        const float *feed = samples + channel * FRAMES;
        int peak = 0;
        for (int i = 0; i < FRAMES; i++) {
            peak = fabsf(feed[i]) > fabsf(feed[peak]) ? i : peak;
        }
        printf("%d %g %d\n", channel + 1, feed[peak], peak);
    }
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("usage: example LAYOUT X Y\n", stderr);
        return 2;
    }
    const double position[] = {strtod(argv[2], NULL), strtod(argv[3], NULL)};
    WfsRenderer *renderer = wfs_new(argv[1], 48000, 1);
    if (!renderer || !wfs_set(renderer, 1, "position", position, 2) || !wfs_commit(renderer)) {
        fprintf(stderr, "%s\n", wfs_error());
        wfs_free(renderer);
        return 2;
    }
    float *samples = calloc((size_t)wfs_channels(renderer) * FRAMES, sizeof *samples);
    float **outputs = calloc((size_t)wfs_channels(renderer), sizeof *outputs);
    const int status = samples && outputs ? 0 : 1;
    if (status == 0) {
        print_peaks(renderer, samples, outputs);
    }
    free(samples);
    free(outputs);
    wfs_free(renderer);
    return status;
}
