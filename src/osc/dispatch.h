/* Takes packets and messages to their routes, applies what comes of them, and reports refusals. */
#pragma once

#include "osc/request.h"
#include "osc/wire/packet.h"

/* Messages that take effect together. */
typedef struct {
    const Sender *sender;
    const Slice *slices;
    size_t count;
} Piece;

/* Any bytes from the network. What is not yet due is queued. The caller commits. */
void dispatch_packet(Control *control, const Peer *peer, const uint8_t *bytes, size_t size);

/* One message from inside the program. */
bool dispatch_message(Control *control, const Sender *sender, const Message *message, Error *error);

/* A piece that has waited. */
void dispatch_piece(Control *control, const Piece *piece);

/* Adds what a piece would change to `draft`. False if it would be refused. */
bool dispatch_foresee(Control *control, const Piece *piece, Draft *draft);

/* Sends a peer the answer to a query that it did not have to ask. */
void dispatch_tell(Control *control, const Peer *peer, const char *address);

/* Counts and logs a refusal, and shows it to watchers. With a `message`, it is also answered. */
void dispatch_refuse(Control *control, const Sender *sender, const Message *message,
                     const char *reason);
