/* Takes in packets. Each sender's bundles are run in order, so while one waits for the disk, the
 * rest of that sender's wait behind it. Other senders are not held up. */
#pragma once

#include "osc/bundle.h"

/* Any bytes from the network. */
void inbox_take(Control *control, const Peer *peer, const uint8_t *bytes, size_t size);

/* Goes on with what has waited, until the steady clock reaches `deadline`. */
void inbox_run(Control *control, double deadline);

void inbox_clear(Control *control);
