#include "daemon/worst_block.h"

enum { SLOTS = WORST_BLOCK_SECONDS + 1 };

void worst_block_add(WorstBlock *worst, double now, double share)
{
    const long long second = (long long)now;
    const int slot = (int)(second % SLOTS);
    if (worst->slots[slot].second != second || share > worst->slots[slot].share) {
        worst->slots[slot].share = share;
        worst->slots[slot].second = second;
    }
}

double worst_block_read(const WorstBlock *worst, double now)
{
    double most = 0;
    for (int slot = 0; slot < SLOTS; slot++) {
        if (worst->slots[slot].second >= (long long)now - WORST_BLOCK_SECONDS) {
            const double share = worst->slots[slot].share;
            most = share > most ? share : most;
        }
    }
    return most;
}
