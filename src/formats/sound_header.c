#include "formats/sound_header.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NAME_SIZE = 4, MAX_CHUNKS = 1000 };

/* What a program writes for a size when it writes to a pipe. */
static const uint64_t UNKNOWN_SIZE = 0xffffffff;
static const uint64_t LARGEST_SIZE = (uint64_t)1 << 60;

static const char NAME_LETTERS[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 _";

/* A format that is a row of chunks, each with a name and a size before its contents. */
typedef struct {
    const char *magic;
    const char *samples; /* the name of their chunk */
    int first;           /* where the chunks start */
    int name_bytes, size_bytes, alignment;
    bool big_endian;
    bool size_counts_head;
} Container;

static const Container CONTAINERS[] = {
    {"RIFF", "data", 12, 4, 4, 2, false, false}, {"RF64", "data", 12, 4, 4, 2, false, false},
    {"BW64", "data", 12, 4, 4, 2, false, false}, {"RIFX", "data", 12, 4, 4, 2, true, false},
    {"FORM", "SSND", 12, 4, 4, 2, true, false},  {"caff", "data", 8, 4, 8, 1, true, false},
    {"riff", "data", 40, 16, 8, 8, false, true}, /* Wave64 */
};

typedef struct {
    int64_t at; /* of its contents; 0 if there is no such chunk */
    uint64_t size;
    int number; /* from 1 */
} Chunk;

static bool has_text(int descriptor, int64_t at, const char *text)
{
    char bytes[8];
    const size_t size = strlen(text);
    return pread(descriptor, bytes, size, at) == (ssize_t)size && memcmp(bytes, text, size) == 0;
}

/* Bytes past the end count as 0. */
static uint64_t number_at(int descriptor, int64_t at, int size, bool big_endian)
{
    unsigned char bytes[8] = {0};
    if (pread(descriptor, bytes, (size_t)size, at) < 0) {
        return 0;
    }
    uint64_t number = 0;
    for (int i = 0; i < size; i++) {
        number = number << 8 | bytes[big_endian ? i : size - 1 - i];
    }
    return number;
}

static const Container *container_of(int descriptor)
{
    for (size_t i = 0; i < sizeof CONTAINERS / sizeof *CONTAINERS; i++) {
        if (has_text(descriptor, 0, CONTAINERS[i].magic)) {
            return &CONTAINERS[i];
        }
    }
    return NULL;
}

static int head_size(const Container *container)
{
    return container->name_bytes + container->size_bytes;
}

/* The chunk after `chunk`; the first comes after one that is all zero. */
static Chunk next_chunk(int descriptor, const Container *container, Chunk chunk)
{
    if (chunk.size > LARGEST_SIZE / MAX_CHUNKS || chunk.number >= MAX_CHUNKS) {
        return (Chunk){0};
    }
    const uint64_t padding = -chunk.size % (uint64_t)container->alignment;
    const int64_t at = chunk.at ? chunk.at + (int64_t)(chunk.size + padding) : container->first;
    if (number_at(descriptor, at, NAME_SIZE, false) == 0) {
        return (Chunk){0};
    }
    const int head = head_size(container);
    const uint64_t size = number_at(descriptor, at + container->name_bytes, container->size_bytes,
                                    container->big_endian);
    return (Chunk){at + head, size - (container->size_counts_head ? (uint64_t)head : 0),
                   chunk.number + 1};
}

static Chunk find_chunk(int descriptor, const Container *container, const char *name)
{
    Chunk chunk = {0};
    do {
        chunk = next_chunk(descriptor, container, chunk);
    } while (chunk.at && !has_text(descriptor, chunk.at - head_size(container), name));
    return chunk;
}

static bool passes_the_end(Chunk samples, int64_t length)
{
    const bool known = samples.size != UNKNOWN_SIZE && samples.size < LARGEST_SIZE;
    return samples.at && known && samples.at + (int64_t)samples.size > length;
}

/* A recorder that died leaves a size that is too small, and so does a WAV file of over 4 GiB. What
 * follows the samples is then no chunk, and is longer than a tag. */
static bool has_surplus(int descriptor, const Container *container, Chunk samples, int64_t length)
{
    enum { LONGEST_TAG = 4096 };
    if (!samples.at || samples.size >= LARGEST_SIZE || samples.size == UNKNOWN_SIZE) {
        return false;
    }
    const int64_t end = samples.at + (int64_t)samples.size;
    /* Some programs do not pad samples of an odd size. */
    for (int64_t at = end; at < end + container->alignment; at++) {
        char name[NAME_SIZE + 1] = "";
        const bool named = pread(descriptor, name, NAME_SIZE, at) == NAME_SIZE &&
                           strspn(name, NAME_LETTERS) == NAME_SIZE;
        const uint64_t size = number_at(descriptor, at + container->name_bytes,
                                        container->size_bytes, container->big_endian);
        if ((named && size <= (uint64_t)(length - at)) || has_text(descriptor, at, "ID3")) {
            return false;
        }
    }
    return length - end > LONGEST_TAG;
}

static void patch(SoundHeader *header, int64_t at, const void *bytes, size_t size)
{
    if (header->patch_count < MAX_HEADER_PATCHES) {
        HeaderPatch *added = &header->patches[header->patch_count++];
        *added = (HeaderPatch){.at = at, .size = (int64_t)size};
        memcpy(added->bytes, bytes, size);
        header->needs_view = true;
    }
}

/* In RF64, libsndfile forgets the byte that pads a chunk of odd size, such as ADM's XML. */
static void even_out_chunks(int descriptor, const Container *container, Chunk samples,
                            SoundHeader *header)
{
    Chunk chunk = next_chunk(descriptor, container, (Chunk){0});
    for (; chunk.at && chunk.at < samples.at; chunk = next_chunk(descriptor, container, chunk)) {
        if (chunk.size % 2) {
            const uint32_t even = htole32((uint32_t)chunk.size + 1);
            patch(header, chunk.at - container->size_bytes, &even, sizeof even);
        }
    }
}

static void read_chunks(int descriptor, const Container *container, SoundHeader *header)
{
    enum { DS64_DATA_SIZE_AT = 8 };
    Chunk samples = find_chunk(descriptor, container, container->samples);
    const Chunk sizes = find_chunk(descriptor, container, "ds64");
    if (sizes.at && samples.size == UNKNOWN_SIZE) {
        samples.size = number_at(descriptor, sizes.at + DS64_DATA_SIZE_AT, 8, false);
    }
    header->cut = passes_the_end(samples, header->length);
    header->surplus = has_surplus(descriptor, container, samples, header->length);

    const bool caf = strcmp(container->magic, "caff") == 0;
    const Chunk layout = find_chunk(descriptor, container, caf ? "chan" : "CHAN");
    header->apple_layout = layout.at ? (uint32_t)number_at(descriptor, layout.at, 4, true) : 0;

    if (strcmp(container->magic, "BW64") == 0) {
        patch(header, 0, "RF64", NAME_SIZE); /* ITU-R BS.2088 is RF64 under another name */
    } else if (caf && samples.at && samples.size > (uint64_t)(header->length - samples.at)) {
        const uint64_t rest = htobe64((uint64_t)(header->length - samples.at));
        patch(header, samples.at - container->size_bytes, &rest, sizeof rest);
    }
    if (sizes.at) {
        even_out_chunks(descriptor, container, samples, header);
    }
}

/* An Ogg page is a head, a table of segment sizes, and the segments (RFC 3533, section 6). */
enum { OGG_FLAGS_AT = 5, OGG_SERIAL_AT = 14, OGG_COUNT_AT = 26, OGG_HEAD = 27, OGG_LAST_PAGE = 4 };
enum { OGG_LARGEST_PAGE = OGG_HEAD + 255 + 255 * 255 };

/* 0 if the page does not fit in `room`. */
static size_t ogg_page_size(const unsigned char *page, size_t room)
{
    const size_t table_end = OGG_HEAD + page[OGG_COUNT_AT];
    size_t size = table_end;
    for (size_t i = OGG_HEAD; i < table_end && i < room; i++) {
        size += page[i];
    }
    return size <= room ? size : 0;
}

/* libsndfile finds the length of a cut file only if the file ends where a page does. */
static void read_ogg_end(int descriptor, SoundHeader *header)
{
    const size_t room = 2 * (size_t)OGG_LARGEST_PAGE;
    const int64_t start = header->length > (int64_t)room ? header->length - (int64_t)room : 0;
    unsigned char *tail = malloc(room);
    const ssize_t size = tail ? pread(descriptor, tail, room, start) : 0;
    for (ssize_t at = size - OGG_HEAD; at >= 0; at--) {
        const bool is_page = memcmp(tail + at, "OggS\0", 5) == 0;
        const size_t page = is_page ? ogg_page_size(tail + at, (size_t)(size - at)) : 0;
        if (page) {
            header->cut = !(tail[at + OGG_FLAGS_AT] & OGG_LAST_PAGE);
            /* Of streams that follow each other, libsndfile reads only the first. */
            header->surplus = number_at(descriptor, start + at + OGG_SERIAL_AT, 4, false) !=
                              number_at(descriptor, OGG_SERIAL_AT, 4, false);
            header->needs_view = true;
            header->length = start + at + (int64_t)page;
            break;
        }
    }
    free(tail);
}

static void read_ogg(int descriptor, SoundHeader *header)
{
    /* Only family 1 of Opus is surround sound (RFC 7845, section 5.1.1). */
    enum { OPUS_FAMILY_AT = 18, OPUS_SURROUND = 1 };
    const int64_t packet = OGG_HEAD + (int64_t)number_at(descriptor, OGG_COUNT_AT, 1, false);
    header->vorbis_order =
        has_text(descriptor, packet, "\1vorbis") ||
        (has_text(descriptor, packet, "OpusHead") &&
         number_at(descriptor, packet + OPUS_FAMILY_AT, 1, false) == OPUS_SURROUND);
    read_ogg_end(descriptor, header);
}

SoundHeader sound_header_read(int descriptor, int64_t length)
{
    enum { AU_START_AT = 4, AU_SIZE_AT = 8 };
    SoundHeader header = {.length = length};
    const Container *container = container_of(descriptor);
    if (container) {
        read_chunks(descriptor, container, &header);
    } else if (has_text(descriptor, 0, "OggS")) {
        read_ogg(descriptor, &header);
    } else if (has_text(descriptor, 0, ".snd")) {
        const Chunk samples = {.at = (int64_t)number_at(descriptor, AU_START_AT, 4, true),
                               .size = number_at(descriptor, AU_SIZE_AT, 4, true)};
        header.cut = passes_the_end(samples, length);
    }
    return header;
}

bool sound_header_clear_mask(int descriptor)
{
    enum { MASK_AT = 20, EXTENSIBLE_SIZE = 40 };
    const Container *container = container_of(descriptor);
    const Chunk format = container ? find_chunk(descriptor, container, "fmt ") : (Chunk){0};
    const uint32_t none = 0;
    return format.size < EXTENSIBLE_SIZE ||
           pwrite(descriptor, &none, sizeof none, format.at + MASK_AT) == sizeof none;
}
