/* The page's HTTP server. It has no thread of its own: the control thread polls web_fd() and
 * calls web_run(), which never blocks and does a bounded amount of work. */
#pragma once

#include "model/config.h"
#include "osc/control.h"

typedef struct Web Web;

/* The token may be empty only on a loopback address; when given, every request for data must carry
 * it. It reads `show` and sends commands through `control`; both outlive it. */
Web *web_start(const WebConfig *config, Show *show, Control *control, Error *error);

/* Call web_run() when this is readable, and after web_timeout_ms() at the latest. */
int web_fd(const Web *web);

/* 0 to 1000. Ask again before each wait. */
int web_timeout_ms(Web *web);

void web_run(Web *web);

/* Closes every connection. `web` may be NULL. */
void web_stop(Web *web);
