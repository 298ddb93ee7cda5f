/* What libsndfile does not tell about a sound file, read from the file's own structure. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_HEADER_PATCHES = 8 };

typedef struct {
    int64_t at, size;
    unsigned char bytes[8];
} HeaderPatch;

typedef struct {
    bool cut;              /* it ends before its header says it does */
    bool surplus;          /* it has sound that its header does not count */
    bool vorbis_order;     /* Ogg, with its channels in the surround order that Vorbis defines */
    uint32_t apple_layout; /* the layout tag of a CAF or AIFF file, or 0 */

    /* libsndfile reads some files only if it sees just `length` bytes of them, with `patches` in
     * place of the bytes that are there. */
    bool needs_view;
    int64_t length;
    HeaderPatch patches[MAX_HEADER_PATCHES];
    int patch_count;
} SoundHeader;

/* `length` is that of the file. A format that is not known here has nothing set. */
SoundHeader sound_header_read(int descriptor, int64_t length);

/* Takes the loudspeaker names off the channels of a finished WAV or RF64 file. False, with errno
 * set, if it has some and they cannot be removed. */
bool sound_header_clear_mask(int descriptor);
