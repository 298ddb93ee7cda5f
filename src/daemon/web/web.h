/* The page's HTTP server. It has no thread of its own: the control thread polls web_fd() and
 * calls web_run(), which never blocks and does a bounded amount of work. */
#pragma once

#include "model/error.h"

typedef struct Show Show;
typedef struct Web Web;

/* Listens on "HOST:PORT". `token` may be NULL or empty only on a loopback address; when given,
 * every request for data must carry it. `show` outlives the server. */
Web *web_start(const char *address, const char *token, Show *show, Error *error);

/* Call web_run() when this is readable, and after web_timeout_ms() at the latest. */
int web_fd(const Web *web);

/* As for poll(): -1 means no limit. Ask again before each wait. */
int web_timeout_ms(Web *web);

void web_run(Web *web);

/* Closes every connection. `web` may be NULL. */
void web_stop(Web *web);
