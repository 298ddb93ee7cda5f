#include "osc/wire/slip.h"

enum { END = 0xc0, ESCAPE = 0xdb, ESCAPED_END = 0xdc, ESCAPED_ESCAPE = 0xdd };

static SlipResult read_byte(SlipReader *reader, uint8_t byte)
{
    if (reader->escaped) {
        if (byte != ESCAPED_END && byte != ESCAPED_ESCAPE) {
            return SLIP_BAD_ESCAPE;
        }
        reader->escaped = false;
        byte = byte == ESCAPED_END ? END : ESCAPE;
    } else if (byte == ESCAPE) {
        reader->escaped = true;
        return SLIP_MORE;
    } else if (byte == END) {
        reader->ended = reader->size > 0;
        return reader->ended ? SLIP_FRAME : SLIP_MORE;
    }
    if (reader->size == sizeof reader->frame) {
        return SLIP_TOO_LARGE;
    }
    reader->frame[reader->size++] = byte;
    return SLIP_MORE;
}

SlipResult slip_read(SlipReader *reader, const uint8_t *bytes, size_t size, size_t *used)
{
    if (reader->ended) {
        reader->ended = false;
        reader->size = 0;
    }
    SlipResult result = SLIP_MORE;
    for (*used = 0; *used < size && result == SLIP_MORE; ++*used) {
        result = read_byte(reader, bytes[*used]);
    }
    return result;
}

size_t slip_write(const uint8_t *bytes, size_t size, uint8_t *framed)
{
    size_t used = 0;
    framed[used++] = END;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == END || bytes[i] == ESCAPE) {
            framed[used++] = ESCAPE;
            framed[used++] = bytes[i] == END ? ESCAPED_END : ESCAPED_ESCAPE;
        } else {
            framed[used++] = bytes[i];
        }
    }
    framed[used++] = END;
    return used;
}
