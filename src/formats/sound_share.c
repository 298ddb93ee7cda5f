#include "formats/sound_share.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

enum {
    BLOCK_FRAMES = 1024,
    MOST_BYTES = 64 << 20, /* of decoded blocks, for one file */
    /* A seek in a compressed file is slow and not exact. So each group of readers that is at its
     * own place in the file keeps a decoder there, up to this many groups. */
    MOST_DECODERS = 4,
};

/* Readers that play together are at most this far apart, as each reads ahead at its own pace. */
static const double KEPT_SECONDS = 1;

#define NOWHERE UINT64_MAX

typedef struct {
    uint64_t start; /* its first frame in the file, or NOWHERE */
    uint64_t used;  /* the share's count of uses when it was last read */
    size_t frames;
    float *samples; /* interleaved; NULL until it is needed */
} DecodedBlock;

typedef struct {
    SoundFile *file;
    uint64_t next; /* the frame that it stands at, or NOWHERE */
    uint64_t used;
} SharedDecoder;

struct SoundShare {
    LIST_ENTRY(SoundShare) link;
    int members; /* both under `list_lock` */
    SoundFileId id;
    SF_INFO info;

    pthread_mutex_t lock; /* for the rest */
    uint64_t uses;
    SharedDecoder decoders[MOST_DECODERS];
    int decoder_count, block_count;
    DecodedBlock blocks[];
};

/* Never held while the disk is used, so a file that hangs holds up no other. */
static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, SoundShare) shares = LIST_HEAD_INITIALIZER(shares);

static size_t block_bytes(const SF_INFO *info)
{
    return sizeof(float) * BLOCK_FRAMES * (size_t)info->channels;
}

static SoundShare *share_new(SoundFileId id, const SF_INFO *info)
{
    const int count = (int)ceil(fmin(KEPT_SECONDS * info->samplerate / BLOCK_FRAMES,
                                     MOST_BYTES / (double)block_bytes(info)));
    SoundShare *share = calloc(1, sizeof *share + count * sizeof *share->blocks);
    if (!share) {
        return NULL;
    }
    share->id = id;
    share->info = *info;
    share->block_count = count;
    for (int i = 0; i < count; i++) {
        share->blocks[i].start = NOWHERE;
    }
    pthread_mutex_init(&share->lock, NULL);
    LIST_INSERT_HEAD(&shares, share, link);
    return share;
}

SoundShare *sound_share_join(SoundFile *file, const SF_INFO *info)
{
    const SoundFileId id = sound_file_id(file);
    pthread_mutex_lock(&list_lock);
    SoundShare *share = LIST_FIRST(&shares);
    while (share && memcmp(&share->id, &id, sizeof id) != 0) {
        share = LIST_NEXT(share, link);
    }
    share = share ? share : share_new(id, info);
    if (share) {
        share->members++;
    }
    pthread_mutex_unlock(&list_lock);

    if (share) {
        pthread_mutex_lock(&share->lock);
        if (share->decoder_count < MOST_DECODERS) {
            share->decoders[share->decoder_count++] = (SharedDecoder){.file = file};
            file = NULL;
        }
        pthread_mutex_unlock(&share->lock);
    }
    sound_file_close(file);
    return share;
}

void sound_share_leave(SoundShare *share)
{
    pthread_mutex_lock(&list_lock);
    const bool last = share && --share->members == 0;
    if (last) {
        LIST_REMOVE(share, link);
    }
    pthread_mutex_unlock(&list_lock);
    if (!last) {
        return;
    }
    for (int i = 0; i < share->decoder_count; i++) {
        sound_file_close(share->decoders[i].file);
    }
    for (int i = 0; i < share->block_count; i++) {
        free(share->blocks[i].samples);
    }
    pthread_mutex_destroy(&share->lock);
    free(share);
}

/* The one that stands at `start`, or else the one that has been idle longest. */
static SharedDecoder *choose_decoder(SoundShare *share, uint64_t start)
{
    SharedDecoder *chosen = &share->decoders[0];
    for (int i = 1; i < share->decoder_count && chosen->next != start; i++) {
        SharedDecoder *decoder = &share->decoders[i];
        if (decoder->next == start || decoder->used < chosen->used) {
            chosen = decoder;
        }
    }
    return chosen;
}

static void decode(SoundShare *share, uint64_t start, DecodedBlock *block)
{
    SharedDecoder *decoder = choose_decoder(share, start);
    block->samples = block->samples ? block->samples : malloc(block_bytes(&share->info));
    const bool ready =
        block->samples && (decoder->next == start || sound_file_seek(decoder->file, start));
    block->frames = ready ? sound_file_read(decoder->file, block->samples, BLOCK_FRAMES) : 0;
    const bool whole = block->frames == BLOCK_FRAMES;
    /* What an error has cut short is tried again by the next reader. */
    block->start = whole || start + block->frames == (uint64_t)share->info.frames ? start : NOWHERE;
    decoder->next = whole ? start + BLOCK_FRAMES : NOWHERE;
    decoder->used = share->uses;
}

static const DecodedBlock *block_at(SoundShare *share, uint64_t start)
{
    DecodedBlock *chosen = &share->blocks[0];
    for (int i = 1; i < share->block_count && chosen->start != start; i++) {
        DecodedBlock *block = &share->blocks[i];
        if (block->start == start || block->used < chosen->used) {
            chosen = block;
        }
    }
    chosen->used = ++share->uses;
    if (chosen->start != start) {
        decode(share, start, chosen);
    }
    return chosen;
}

size_t sound_share_read(SoundShare *share, int channel, uint64_t frame, float *samples,
                        size_t frames)
{
    const size_t channels = (size_t)share->info.channels;
    size_t done = 0;
    pthread_mutex_lock(&share->lock);
    for (bool more = true; more && done < frames;) {
        const size_t first = (frame + done) % BLOCK_FRAMES;
        const DecodedBlock *block = block_at(share, frame + done - first);
        for (size_t i = first; i < block->frames && done < frames; i++) {
            samples[done++] = block->samples[i * channels + channel - 1];
        }
        more = block->frames == BLOCK_FRAMES;
    }
    pthread_mutex_unlock(&share->lock);
    return done;
}
