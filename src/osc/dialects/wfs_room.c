/* /wfs/room/… and /wfs/air/… */
#include "osc/dialects/routes.h"

#include "osc/values.h"

#include <string.h>

static const RoomParam *param_of(const Request *request)
{
    const RoomParam *param = room_params;
    if (!request->route->literal) {
        return &param[request->index];
    }
    while (strcmp(param->part, request->route->address + strlen("/wfs/")) != 0) {
        param++;
    }
    return param;
}

static bool set(Request *request)
{
    const RoomParam *param = param_of(request);
    const Message *message = request->message;
    const bool reset = param->name && message->count == 1 &&
                       message->values[0].type == VALUE_TEXT &&
                       strcmp(message->values[0].text, ROOM_DEFAULT) == 0;
    const int count = reset ? 0 : message->count;
    double numbers[MAX_VALUES];
    if (!request_numbers(request, 0, count, numbers)) {
        return false;
    }
    Acoustics *acoustics = transaction_acoustics(request->transaction);
    const char *key = param->name;
    Error cause;
    request->note = "set";
    return (room_param_set(acoustics, param, numbers, count, &cause) &&
            room_check(&acoustics->room, &key, &cause)) ||
           error_set(&request->error, "%s%s%s: %s", param->part, key ? "." : "", key ? key : "",
                     cause.text);
}

static void get(Request *request)
{
    Value values[ROOM_BANDS];
    const Acoustics *acoustics = transaction_acoustics(request->transaction);
    request_answer(request, values, room_param_values(acoustics, param_of(request), values));
}

const Route wfs_room_routes[] = {
    {"/wfs/room", set, get, .literal = true},
    {"/wfs/room/<setting>", set, .get = get},
    {"/wfs/air", set, get, .literal = true},
    {"/wfs/air/<setting>", set, .get = get},
    {0},
};
