/* The d&b DS100's scenes. It numbers them 0.01 to 999.99, so a cue's name starts with its number.
 */
#include "osc/dialects/foreign.h"

#include "show/cues.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

enum { MINORS = 100, MAX_MAJOR = 999, NO_NUMBER = -1 };

/* In hundredths: "2.5 Storm" gives 250. */
static int number_of(const char *name)
{
    char *rest = NULL;
    const long major = isdigit((unsigned char)*name) ? strtol(name, &rest, 10) : NO_NUMBER;
    if (major < 0 || major > MAX_MAJOR) {
        return NO_NUMBER;
    }
    int number = (int)major * MINORS;
    if (*rest++ == '.') {
        for (int place = MINORS / 10; isdigit((unsigned char)*rest); place /= 10, rest++) {
            if (place == 0) {
                return NO_NUMBER;
            }
            number += place * (*rest - '0');
        }
    }
    return number;
}

static bool read_number(Request *request, int *number)
{
    double major = 0;
    int minor = 0;
    if (!request_expect(request, 1, 2, "major [minor]") ||
        !request_range(request, 0, 0, MAX_MAJOR + 1, &major) ||
        (request->message->count == 2 && !request_whole(request, 1, 0, MINORS - 1, &minor))) {
        return false;
    }
    *number = (int)lround(major * MINORS) + minor;
    return true;
}

static bool recall(Request *request)
{
    int number = 0;
    const BackgroundJob *job =
        read_number(request, &number) ? request_job(request, &cue_listing, "") : NULL;
    if (!job) {
        return false;
    }
    for (const cJSON *name = job->json->child; name; name = name->next) {
        if (number_of(name->valuestring) == number) {
            return wfs_recall_named(request, name->valuestring);
        }
    }
    const double shown = (double)number / MINORS;
    return error_set(&request->error, "no cue's name starts with %g; name one as in \"%g Storm\"",
                     shown, shown);
}

/* A value is a button's, and not the seconds of a fade. */
static bool step(Request *request)
{
    const Message *message = request->message;
    request->message = &(Message){.address = message->address};
    const bool stepped = wfs_step(request, request->route->tag);
    request->message = message;
    return stepped;
}

static void get_index(Request *request)
{
    const char *name = transaction_data(request->transaction, CHANGE_CUE, 0);
    const int number = name ? number_of(name) : NO_NUMBER;
    char text[16] = "";
    if (number != NO_NUMBER) {
        snprintf(text, sizeof text, "%d.%02d", number / MINORS, number % MINORS);
    }
    request_answer(request, VALUES(TEXT(text)));
}

const Route ds100_scene_routes[] = {
    {"/dbaudio1/scene/recall", recall, get_index, .literal = true},
    {"/dbaudio1/scene/next", step, .tag = 1, .literal = true},
    {"/dbaudio1/scene/previous", step, .tag = -1, .literal = true},
    {"/dbaudio1/scene/sceneindex", .get = get_index},
    {"/dbaudio1/scene/scenename", .get = wfs_get_recalled},
    {0},
};
