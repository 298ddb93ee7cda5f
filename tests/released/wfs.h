/* libwfs: the Wave Field Synthesis engine of wfsd, for your own audio callback or batch job.
 *
 * Two threads may use a renderer at once. The audio thread calls the functions marked AUDIO, which
 * never allocate, lock or touch a file. One control thread at a time calls the others. Offline,
 * one thread may be both. Renderers are independent of each other.
 *
 * Units are metres, seconds and Hz; +x is right, +y front, +z up. Sources count from 1.
 *
 * SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef WFS_WFS_H
#define WFS_WFS_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define WFS_API __attribute__((visibility("default")))

typedef struct WfsRenderer WfsRenderer;

/* The release, as "MAJOR.MINOR.PATCH". */
WFS_API const char *wfs_version(void);

/* Why this thread's last call returned false or NULL. A call that fails changes nothing. */
WFS_API const char *wfs_error(void);

/* A renderer for the layout in a JSON file, at 44100 to 192000 Hz, with 1 to 256 sources. */
WFS_API WfsRenderer *wfs_new(const char *layout_file, double rate, int sources);
/* Accepts NULL. */
WFS_API void wfs_free(WfsRenderer *renderer);

/* The outputs: the layout's highest channel. Any thread. */
WFS_API int wfs_channels(const WfsRenderer *renderer);
/* Frames. Sound from R metres away reaches the reference this plus R/c later. Any thread. */
WFS_API int wfs_latency(const WfsRenderer *renderer);

/* The next four stage changes, which wait for wfs_commit(). */

/* Every source's keys and path, and the distance law. Paths start from 0. The scene's sound files
 * and events are not played: the caller supplies each source's signal. */
WFS_API bool wfs_load_scene(WfsRenderer *renderer, const char *scene_file);
/* A source key, named as in a scene: one value for a number or a flag (0 or 1), and two or three
 * for "position" and "direction". */
WFS_API bool wfs_set(WfsRenderer *renderer, int source, const char *key, const double *values,
                     int count);
/* A key whose value is a word, such as "type" and "plane". */
WFS_API bool wfs_set_word(WfsRenderer *renderer, int source, const char *key, const char *word);
/* Glides in a straight line. */
WFS_API bool wfs_move(WfsRenderer *renderer, int source, double x, double y, double z,
                      double seconds);

/* What is staged takes effect in one piece, smoothed; before the first wfs_process(), it holds from
 * the first sample. False if the audio thread is behind: nothing is lost, so call it again. */
WFS_API bool wfs_commit(WfsRenderer *renderer);

/* AUDIO. Any number of frames. `inputs` has an array for each source and `outputs` one for each
 * channel; a NULL input is silence, and a NULL output is skipped. */
WFS_API void wfs_process(WfsRenderer *renderer, const float *const *inputs, float *const *outputs,
                         size_t frames);
/* AUDIO. The frames until all input so far has left the loudspeakers. */
WFS_API size_t wfs_tail(const WfsRenderer *renderer);

#ifdef __cplusplus
}
#endif

#endif
