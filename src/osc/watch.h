/* Tells watchers what each message did, at a limited rate:
 * /wfs/watch/message SENDER MESSAGE OUTCOME SKIPPED. It costs nothing while nobody watches. */
#pragma once

#include "osc/request.h"

void watch_success(Request *request);
void watch_waiting(Control *control, const Bundle *bundle);
void watch_refusal(Control *control, const Sender *sender, const Message *message,
                   const char *reason);
