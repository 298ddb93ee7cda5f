/* What each path answers, apart from how HTTP carries it. docs/page.md lists the paths. */
#pragma once

#include "osc/control.h"

typedef struct {
    Show *show;
    Control *control;
    uint32_t instance; /* tells this run of the daemon from the last */
} Site;

typedef struct {
    const char *method, *path;
    const char *sender;            /* for the log */
    const char *revision, *source; /* from the query; NULL if absent */
    const char *body;
    size_t body_size;
    BackgroundJob **jobs; /* that it has started; the list is empty at first */
} WebRequest;

typedef struct {
    unsigned status; /* 0 while it waits: ask again once background_run_all() is true */
    const char *type;
    const void *bytes; /* NULL without memory */
    size_t size;
    bool allocated; /* the receiver frees `bytes` */
} Reply;

/* The page's own files hold nothing about the show, and must load for it to ask for a token. */
bool route_is_public(const char *path);

Reply route_answer(const Site *site, const WebRequest *request);

/* {"error": reason} */
Reply reply_refusal(unsigned status, const char *reason);
