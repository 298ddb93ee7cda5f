#include "web/routes.h"

#include "formats/json.h"
#include "formats/json_write.h"
#include "formats/text.h"
#include "show/cues.h"
#include "show/sound_folder.h"
#include "web/assets.h"
#include "web/metrics.h"
#include "web/views.h"

#include <inttypes.h>
#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STAMP_BYTES = 48, MAX_COMMANDS = 256 };

/* Takes over `text`, which may be NULL. */
static Reply reply_text(unsigned status, const char *type, char *text)
{
    return (Reply){status, type, text, text ? strlen(text) : 0, true};
}

/* Deletes `json`. */
static Reply reply_json(unsigned status, cJSON *json, bool complete)
{
    char *text = json && complete ? cJSON_PrintUnformatted(json) : NULL;
    cJSON_Delete(json);
    return reply_text(status, "application/json", text);
}

Reply reply_refusal(unsigned status, const char *reason)
{
    char clean[sizeof(Error)];
    text_clean(clean, sizeof clean, reason);
    cJSON *json = cJSON_CreateObject();
    return reply_json(status, json, json_add(json, "error", cJSON_CreateString(clean)));
}

static const Reply waiting = {0};

/* The request's one job, which is made on the first call. NULL without memory. */
static BackgroundJob *job_of(const Site *site, const WebRequest *request,
                             const BackgroundKind *kind)
{
    if (!*request->jobs && (*request->jobs = background_new(kind, NULL))) {
        BackgroundJob *job = *request->jobs;
        background_choose_folder(job, control_config(site->control));
        job->wanted = true;
    }
    return *request->jobs;
}

/* For a job whose answer is large: prints it too, as the job's result. Deletes `json`. */
static bool print_in_job(BackgroundJob *job, cJSON *json)
{
    char *text = json ? cJSON_PrintUnformatted(json) : NULL;
    job->result = text ? shared_copy(text, strlen(text) + 1) : NULL;
    free(text);
    cJSON_Delete(json);
    return job->result;
}

static Reply reply_job(BackgroundJob *job)
{
    if (job && !job->finished) {
        return waiting;
    }
    char *text = NULL;
    if (job && job->ok) {
        text = job->result ? strdup(job->result) : cJSON_PrintUnformatted(job->json);
    }
    return reply_text(MHD_HTTP_OK, "application/json", text);
}

static const char *current_cue(const Site *site)
{
    const char *name = show_data(site->show, CHANGE_CUE, 0);
    return name ? name : "";
}

static void venue_stamp(const Site *site, char stamp[STAMP_BYTES])
{
    snprintf(stamp, STAMP_BYTES, "%08" PRIx32 "%08" PRIx32, site->instance,
             view_layout_hash(show_layout(site->show)));
}

/* The input is the layout, and the name its stamp. */
static bool describe_venue(BackgroundJob *job)
{
    cJSON *json = view_venue(job->input);
    return print_in_job(job,
                        json_if_whole(json, cJSON_AddStringToObject(json, "stamp", job->name)));
}

static Reply get_venue(const Site *site, const WebRequest *request)
{
    static const BackgroundKind describing = {.work = describe_venue};
    BackgroundJob *job = job_of(site, request, &describing);
    if (job && !job->input) {
        job->input = shared_hold(show_layout(site->show));
        venue_stamp(site, job->name);
    }
    return reply_job(job);
}

/* The settings are left out for a page that already has this revision of them. */
static Reply get_state(const Site *site, const WebRequest *request)
{
    char venue[STAMP_BYTES];
    char revision[2 * STAMP_BYTES];
    venue_stamp(site, venue);
    snprintf(revision, sizeof revision, "%s-%d-%" PRIu64, venue, show_source_count(site->show),
             show_revision(site->show));
    const bool known = request->revision && strcmp(request->revision, revision) == 0;

    cJSON *json = cJSON_CreateObject();
    return reply_json(MHD_HTTP_OK, json,
                      json_add(json, "venue", cJSON_CreateString(venue)) &&
                          json_add(json, "revision", cJSON_CreateString(revision)) &&
                          json_add(json, "status", control_status(site->control)) &&
                          cJSON_AddStringToObject(json, "cue", current_cue(site)) &&
                          json_add(json, "readings", view_readings(site->show)) &&
                          (known || json_add(json, "settings", view_settings(site->show))));
}

static void release_preview(void *memory)
{
    shared_drop(((PreviewInput *)memory)->layout);
}

static bool make_preview(BackgroundJob *job)
{
    return job->input && print_in_job(job, view_preview(job->input));
}

static Reply get_preview(const Site *site, const WebRequest *request)
{
    double id = 0;
    if (!request->source || !text_number(request->source, &id) || id != floor(id) || id < 1 ||
        id > show_source_count(site->show)) {
        return reply_refusal(MHD_HTTP_NOT_FOUND, "no such source; ask for ?source=1");
    }
    static const BackgroundKind previewing = {.work = make_preview};
    BackgroundJob *job = job_of(site, request, &previewing);
    if (job && !job->started && (job->input = shared_new(sizeof(PreviewInput), release_preview))) {
        PreviewInput *input = job->input;
        *input = view_preview_input(site->show, (int)id);
        shared_hold(input->layout);
    }
    return reply_job(job);
}

static Reply get_paths(const Site *site, const WebRequest *request)
{
    (void)request;
    return reply_json(MHD_HTTP_OK, view_paths(site->show), true);
}

static Reply get_scenes(const Site *site, const WebRequest *request)
{
    return reply_job(job_of(site, request, &cue_listing));
}

static Reply get_sounds(const Site *site, const WebRequest *request)
{
    return reply_job(job_of(site, request, &sound_listing));
}

static bool list_cues(BackgroundJob *job)
{
    job->json = view_cues(job->folder, job->name);
    return job->json;
}

static Reply get_cues(const Site *site, const WebRequest *request)
{
    static const BackgroundKind listing = {.work = list_cues};
    BackgroundJob *job = job_of(site, request, &listing);
    if (job && !job->started) {
        snprintf(job->name, sizeof job->name, "%s", current_cue(site));
    }
    return reply_job(job);
}

static Reply get_metrics(const Site *site, const WebRequest *request)
{
    (void)request;
    return reply_text(MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8",
                      metrics_text(site->show, site->control));
}

static bool read_command(JsonNode node, ControlCommand *command)
{
    enum { MAX_COMMAND_VALUES = 256 };
    const JsonNode values = json_member(node, "values");
    command->values = values.item;
    return json_object(node, JSON_KEYS("address", "values")) &&
           json_require(json_member(node, "address"), "\"/wfs/master/mute\"") &&
           json_string(json_member(node, "address"), &command->address) &&
           json_list(values, MAX_COMMAND_VALUES, "values");
}

/* One command, or a list of them. */
static bool read_commands(JsonNode top, ControlCommand commands[MAX_COMMANDS], size_t *count)
{
    if (!cJSON_IsArray(top.item)) {
        *count = 1;
        return read_command(top, commands);
    }
    bool valid = json_list(top, MAX_COMMANDS, "commands") &&
                 (top.item->child || json_fail(top, "the list is empty; send a command"));
    for (JsonNode entry = json_first(top); valid && entry.item; entry = json_next(entry)) {
        valid = read_command(entry, &commands[(*count)++]);
    }
    return valid;
}

static Reply post_command(const Site *site, const WebRequest *request)
{
    Error error;
    ControlCommand commands[MAX_COMMANDS];
    size_t count = 0;
    JsonDocument *document = json_parse(request->body, request->body_size, "request", &error);
    cJSON *replies = cJSON_CreateArray();
    const Outcome outcome = document && read_commands(json_root(document), commands, &count)
                                ? control_command(site->control, request->sender, commands, count,
                                                  replies, request->jobs, &error)
                                : OUTCOME_REFUSED;
    json_close(document);
    if (outcome == OUTCOME_DONE) {
        return reply_json(MHD_HTTP_OK, replies, true);
    }
    cJSON_Delete(replies);
    return outcome == OUTCOME_WAITING ? waiting : reply_refusal(MHD_HTTP_BAD_REQUEST, error.text);
}

static const WebAsset *find_asset(const char *path)
{
    const char *name = strcmp(path, "/") == 0 ? "index.html" : path + (path[0] == '/');
    for (const WebAsset *asset = web_assets; asset->name; asset++) {
        if (strcmp(asset->name, name) == 0) {
            return asset;
        }
    }
    return NULL;
}

static const char *asset_type(const WebAsset *asset)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
    };
    const char *extension = strrchr(asset->name, '.');
    for (size_t i = 0; extension && i < sizeof types / sizeof *types; i++) {
        if (strcmp(extension, types[i][0]) == 0) {
            return types[i][1];
        }
    }
    return "application/octet-stream";
}

static Reply get_asset(const Site *site, const WebRequest *request)
{
    (void)site;
    const WebAsset *asset = find_asset(request->path);
    if (!asset) {
        return reply_refusal(MHD_HTTP_NOT_FOUND, "no such path; the page is at /");
    }
    return (Reply){MHD_HTTP_OK, asset_type(asset), asset->bytes, asset->size, false};
}

bool route_is_public(const char *path)
{
    return find_asset(path) != NULL;
}

static const struct WebRoute {
    const char *path; /* NULL takes all others */
    const char *method;
    Reply (*answer)(const Site *site, const WebRequest *request);
} routes[] = {
    {"/api/venue", "GET", get_venue},     {"/api/state", "GET", get_state},
    {"/api/preview", "GET", get_preview}, {"/api/paths", "GET", get_paths},
    {"/api/cues", "GET", get_cues},       {"/api/sounds", "GET", get_sounds},
    {"/api/scenes", "GET", get_scenes},   {"/api/command", "POST", post_command},
    {"/metrics", "GET", get_metrics},     {NULL, "GET", get_asset},
};

Reply route_answer(const Site *site, const WebRequest *request)
{
    const struct WebRoute *route = routes;
    while (route->path && strcmp(route->path, request->path) != 0) {
        route++;
    }
    const char *method = strcmp(request->method, "HEAD") == 0 ? "GET" : request->method;
    if (strcmp(method, route->method) != 0) {
        Error error;
        error_set(&error, "this path takes %s", route->method);
        return reply_refusal(MHD_HTTP_METHOD_NOT_ALLOWED, error.text);
    }
    return route->answer(site, request);
}
