/* /wfs/array/NAME/… and /wfs/source/N/send/NAME. An array's route has its ChangeKind as its tag. */
#include "osc/dialects/routes.h"

#include <stdio.h>

static const LayoutArray *array_of(const Request *request)
{
    return &show_layout(request->show)->arrays[request->index - 1];
}

static bool set(Request *request)
{
    return wfs_set_setting(request, (Change){request->route->tag, .index = request->index});
}

static void get(Request *request)
{
    wfs_get_setting(request, (Change){request->route->tag, .index = request->index});
}

/* It may take back as much as the layout's own delay. */
static bool set_delay(Request *request)
{
    Change change = {CHANGE_ARRAY_DELAY_MS, .index = request->index};
    return request_expect(request, 1, 1, "ms") &&
           request_range(request, 0, 0 - array_of(request)->delay_ms, MAX_TRIM_DELAY_MS,
                         &change.value.x) &&
           request_change(request, change);
}

bool wfs_change_send(Request *request, const LayoutArray *array, double db, double seconds)
{
    Sends one = {seconds, 1, .list[0].db = db};
    snprintf(one.list[0].array, LABEL_BYTES, "%s", array->name);
    const Sends *before = transaction_data(request->transaction, CHANGE_SENDS, request->source);
    const Change change = {CHANGE_SENDS, request->source, .data = sends_merge(before, &one)};
    const bool ok =
        change.data ? request_change(request, change) : error_set(&request->error, "out of memory");
    shared_drop(change.data);
    return ok;
}

static bool set_send(Request *request)
{
    Change gain = {0};
    return wfs_read_gain(request, &gain) &&
           wfs_change_send(request, array_of(request), gain.value.x, gain.seconds);
}

static void get_send(Request *request)
{
    const Sends *sends = transaction_data(request->transaction, CHANGE_SENDS, request->source);
    request_answer_number(request, sends_db(sends, array_of(request)->name));
}

const Route wfs_array_routes[] = {
    {"/wfs/array/<array>/gain_db", set, get, .tag = CHANGE_ARRAY_GAIN_DB},
    {"/wfs/array/<array>/mute", set, get, .tag = CHANGE_ARRAY_MUTE},
    {"/wfs/array/<array>/delay_ms", set_delay, get, .tag = CHANGE_ARRAY_DELAY_MS},
    {"/wfs/source/<source>/send/<array>", set_send, .get = get_send},
    {0},
};
