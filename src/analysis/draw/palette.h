/* Colours that stay apart with any common form of colour blindness. */
#pragma once

#include "analysis/grid.h"

typedef struct {
    double red, green, blue;
} Colour;

typedef enum {
    PALETTE_SIGNED, /* blue, white, red */
    PALETTE_AMOUNT, /* cream, through green and blue, to near black */
    PALETTE_ORDER,  /* purple, green, yellow; all of it shows on white */
    PALETTE_GREY,   /* light to black */
} Palette;

/* How values become colours. Those outside the range take the colour of its end. */
typedef struct {
    Palette palette;
    Range range;
    const char *label;
} Scale;

Colour colour_from_hex(unsigned rgb);
Colour scale_colour(const Scale *scale, double value);

/* For curves, from Okabe and Ito's set. */
Colour series_colour(int index);

#define INK colour_from_hex(0x1c2330)
#define FAINT_INK colour_from_hex(0x5d6675)
#define RULE colour_from_hex(0xdde1e7)
#define PAPER colour_from_hex(0xffffff)
#define HIGHLIGHT colour_from_hex(0xffc72c)
