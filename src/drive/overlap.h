/* Arrays share a source in power, which keeps its level where their sound is unrelated. But two
 * that are close together add in phase, and so does the bass of any two: up to 3 dB more. This
 * takes that excess out of their filters. As in the pre-filter, the audience decides the timbre and
 * the reference the level. */
#pragma once

#include "drive/share.h"

/* Array i has the drives from starts[i] up to starts[i + 1]. Their filters are designed, and their
 * gains do not yet include the shares. */
void overlap_correct(const Work *work, const Shares *shares, Drive *const *drives,
                     const int *starts);
