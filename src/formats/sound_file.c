#include "formats/sound_file.h"

#include "formats/file_name.h"
#include "formats/sound_header.h"
#include "formats/sound_mp3.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct SoundFile {
    int descriptor;
    SoundFileId id;
    int channels;
    SoundHeader header;
    sf_count_t offset; /* in the view that the header asks for */
    SNDFILE *decoder;
    mpg123_handle *mp3; /* reads in place of `decoder`, if not NULL */
};

static sf_count_t view_length(void *context)
{
    return ((SoundFile *)context)->header.length;
}

static sf_count_t view_tell(void *context)
{
    return ((SoundFile *)context)->offset;
}

static sf_count_t view_seek(sf_count_t offset, int whence, void *context)
{
    SoundFile *file = context;
    const sf_count_t from = whence == SEEK_END ? file->header.length : file->offset;
    if (__builtin_add_overflow(offset, whence == SEEK_SET ? 0 : from, &offset) || offset < 0) {
        return -1;
    }
    file->offset = offset;
    return offset;
}

/* `bytes` are the `count` that start at `offset` in the file. */
static void apply(const HeaderPatch *patch, unsigned char *bytes, int64_t offset, int64_t count)
{
    for (int64_t i = 0; i < patch->size; i++) {
        const int64_t at = patch->at + i - offset;
        if (at >= 0 && at < count) {
            bytes[at] = patch->bytes[i];
        }
    }
}

static sf_count_t view_read(void *bytes, sf_count_t size, void *context)
{
    SoundFile *file = context;
    const SoundHeader *header = &file->header;
    const sf_count_t left = header->length - file->offset;
    const ssize_t count =
        left > 0 ? pread(file->descriptor, bytes, (size_t)(size < left ? size : left), file->offset)
                 : 0;
    if (count <= 0) {
        return 0;
    }
    for (int i = 0; i < header->patch_count; i++) {
        apply(&header->patches[i], bytes, file->offset, count);
    }
    file->offset += count;
    return count;
}

static bool cannot_open(const char *path, int cause, Error *error)
{
    char *similar = cause == ENOENT ? file_name_find(path, NAME_ANY_CASE) : NULL;
    const char *cure = strchr(path, '\\') ? "; write folders with /" : "";
    error_at(error, path, 0, NULL, "cannot open it: %s%s%s", strerror(cause),
             similar ? "; letter case counts here, so write " : cure, similar ? similar : "");
    free(similar);
    return false;
}

static bool open_bytes(SoundFile *file, const char *path, Error *error)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        return cannot_open(path, errno, error);
    }
    if (!S_ISREG(status.st_mode)) {
        return error_at(error, path, 0, NULL, "not a regular file; name a sound file");
    }
    file->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file->descriptor < 0) {
        return cannot_open(path, errno, error);
    }
    file->id = (SoundFileId){status.st_dev, status.st_ino, status.st_size,
                             status.st_ctim.tv_sec * UINT64_C(1000000000) + status.st_ctim.tv_nsec};
    file->header = sound_header_read(file->descriptor, status.st_size);
    return true;
}

static bool open_decoder(SoundFile *file, const char *path, SF_INFO *info, Error *error)
{
    /* libsndfile keeps the state of an opening in globals. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    SF_VIRTUAL_IO view = {view_length, view_seek, view_read, NULL, view_tell};
    pthread_mutex_lock(&lock);
    /* By name where possible, since that is how it knows some formats. */
    file->decoder = file->header.needs_view ? sf_open_virtual(&view, SFM_READ, info, file)
                                            : sf_open(path, SFM_READ, info);
    if (!file->decoder && file->header.cut) {
        error_at(error, path, 0, NULL, "truncated before its sound starts; copy it again");
    } else if (!file->decoder) {
        error_at(error, path, 0, NULL, "cannot read it as sound (%s); use WAV, AIFF, FLAC or Ogg",
                 sf_strerror(NULL));
    }
    pthread_mutex_unlock(&lock);
    if (file->decoder && (info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG) {
        file->mp3 = sound_mp3_open(file->descriptor, info, &file->header.cut);
        return file->mp3 || error_at(error, path, 0, NULL, "a damaged MP3 file; copy it again");
    }
    return file->decoder != NULL;
}

SoundFile *sound_file_open(const char *path, SF_INFO *info, Error *error)
{
    *info = (SF_INFO){0};
    SoundFile *file = calloc(1, sizeof *file);
    if (!file) {
        error_at(error, path, 0, NULL, "out of memory");
        return NULL;
    }
    file->descriptor = -1;
    char *found = file_name_find(path, NAME_SAME_CASE);
    const char *name = found ? found : path;
    const bool ok = open_bytes(file, name, error) && open_decoder(file, name, info, error);
    free(found);
    if (!ok) {
        sound_file_close(file);
        return NULL;
    }
    file->channels = info->channels;
    return file;
}

void sound_file_close(SoundFile *file)
{
    if (!file) {
        return;
    }
    mpg123_delete(file->mp3);
    if (file->decoder) {
        sf_close(file->decoder);
    }
    if (file->descriptor >= 0) {
        close(file->descriptor);
    }
    free(file);
}

size_t sound_file_read(SoundFile *file, float *samples, size_t frames)
{
    if (file->mp3) {
        return sound_mp3_read(file->mp3, file->channels, samples, frames);
    }
    const sf_count_t count = sf_readf_float(file->decoder, samples, (sf_count_t)frames);
    return count > 0 ? (size_t)count : 0;
}

bool sound_file_seek(SoundFile *file, uint64_t frame)
{
    return file->mp3 ? mpg123_seek(file->mp3, (off_t)frame, SEEK_SET) >= 0
                     : sf_seek(file->decoder, (sf_count_t)frame, SEEK_SET) >= 0;
}

SoundFileId sound_file_id(const SoundFile *file)
{
    return file->id;
}

bool sound_file_is_cut(const SoundFile *file)
{
    return file->header.cut;
}

bool sound_file_has_surplus(const SoundFile *file)
{
    return file->header.surplus;
}

/* The surround orders that libsndfile does not report: Vorbis I, section 4.3.9, and the 7.1 that
 * Apple's programs write. */
static const int *order_of_format(const SoundFile *file)
{
    enum {
        L = SF_CHANNEL_MAP_LEFT,
        R = SF_CHANNEL_MAP_RIGHT,
        C = SF_CHANNEL_MAP_CENTER,
        LFE = SF_CHANNEL_MAP_LFE,
        SIDE_L = SF_CHANNEL_MAP_SIDE_LEFT,
        SIDE_R = SF_CHANNEL_MAP_SIDE_RIGHT,
        REAR_L = SF_CHANNEL_MAP_REAR_LEFT,
        REAR_R = SF_CHANNEL_MAP_REAR_RIGHT,
        REAR_C = SF_CHANNEL_MAP_REAR_CENTER,
        MOST = 8,
        APPLE_MPEG_7_1_C = 128 << 16 | 8,
    };
    static const int vorbis[MOST + 1][MOST] = {
        [3] = {L, C, R},
        [4] = {L, R, REAR_L, REAR_R},
        [5] = {L, C, R, REAR_L, REAR_R},
        [6] = {L, C, R, REAR_L, REAR_R, LFE},
        [7] = {L, C, R, SIDE_L, SIDE_R, REAR_C, LFE},
        [8] = {L, C, R, SIDE_L, SIDE_R, REAR_L, REAR_R, LFE},
    };
    static const int apple_7_1[] = {L, R, C, LFE, SIDE_L, SIDE_R, REAR_L, REAR_R};
    if (file->header.vorbis_order) {
        return file->channels >= 3 && file->channels <= MOST ? vorbis[file->channels] : NULL;
    }
    return file->header.apple_layout == APPLE_MPEG_7_1_C && file->channels == 8 ? apple_7_1 : NULL;
}

bool sound_file_channel_map(const SoundFile *file, int *map)
{
    const size_t bytes = sizeof *map * (size_t)file->channels;
    const int *order = order_of_format(file);
    if (order) {
        memcpy(map, order, bytes);
    }
    return order || sf_command(file->decoder, SFC_GET_CHANNEL_MAP_INFO, map, (int)bytes) == SF_TRUE;
}
