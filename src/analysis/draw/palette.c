#include "analysis/draw/palette.h"

#include <math.h>

enum { STOPS = 7 };

static const unsigned stops[][STOPS] = {
    [PALETTE_SIGNED] = {0x0b3470, 0x2f74b8, 0x9cc6e4, 0xf8f7f5, 0xf6b58e, 0xcf5236, 0x74101c},
    [PALETTE_AMOUNT] = {0xfffde6, 0xd9efb4, 0x86cfb8, 0x39a9c2, 0x2268ad, 0x24338a, 0x0b1238},
    [PALETTE_ORDER] = {0x440154, 0x443983, 0x31688e, 0x21918c, 0x35b779, 0x90d743, 0xf0d722},
    [PALETTE_GREY] = {0xeeeeee, 0xcacaca, 0xa4a4a4, 0x7c7c7c, 0x555555, 0x2e2e2e, 0x080808},
};

Colour colour_from_hex(unsigned rgb)
{
    return (Colour){(rgb >> 16 & 0xff) / 255.0, (rgb >> 8 & 0xff) / 255.0, (rgb & 0xff) / 255.0};
}

Colour scale_colour(const Scale *scale, double value)
{
    const double place = fmin(fmax(range_share(scale->range, value), 0), 1) * (STOPS - 1);
    const int index = (int)fmin(place, STOPS - 2);
    const double share = place - index;
    const Colour from = colour_from_hex(stops[scale->palette][index]);
    const Colour to = colour_from_hex(stops[scale->palette][index + 1]);
    return (Colour){from.red + share * (to.red - from.red),
                    from.green + share * (to.green - from.green),
                    from.blue + share * (to.blue - from.blue)};
}

Colour series_colour(int index)
{
    static const unsigned series[] = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9};
    return colour_from_hex(series[index % (int)(sizeof series / sizeof *series)]);
}
