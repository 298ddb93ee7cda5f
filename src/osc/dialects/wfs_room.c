/* /wfs/room/… and /wfs/air/… The scene reader has the limits. */
#include "osc/dialects/routes.h"

#include "formats/acoustics_settings.h"

#include <string.h>

enum { WORK_PER_SETTING = 300 };

#define DEFAULT "default"

const char *wfs_room_setting(const Route *route)
{
    return route->address + strlen("/wfs/");
}

static bool set_switch(Request *request)
{
    bool on = false;
    request->note = "set";
    return request_spend(request, WORK_PER_SETTING) && request_expect(request, 1, 1, "0 or 1") &&
           request_flag(request, 0, &on) &&
           acoustics_switch(draft_acoustics(request->draft), wfs_room_setting(request->route), on,
                            &request->error);
}

static bool set_key(Request *request)
{
    const Message *message = request->message;
    request->note = "set";
    Acoustics *acoustics = draft_acoustics(request->draft);
    const char *name = wfs_room_setting(request->route);
    double numbers[MAX_VALUES];
    if (!request_spend(request, WORK_PER_SETTING)) {
        return false;
    }
    if (message->count == 1 && message->values[0].type == VALUE_TEXT &&
        strcmp(message->values[0].text, DEFAULT) == 0) {
        return acoustics_set(acoustics, name, NULL, &request->error);
    }
    if (!request_numbers(request, 0, message->count, numbers)) {
        return false;
    }
    cJSON *value = message->count == 1 ? cJSON_CreateNumber(numbers[0])
                                       : cJSON_CreateDoubleArray(numbers, message->count);
    const bool done = value ? acoustics_set(acoustics, name, value, &request->error)
                            : error_set(&request->error, "out of memory");
    cJSON_Delete(value);
    return done;
}

/* A route's tag is true if it counts things. */
static void answer(Request *request, const cJSON *setting)
{
    Value values[ROOM_BANDS] = {TEXT(DEFAULT)};
    int count = 1;
    if (cJSON_IsArray(setting)) {
        count = 0;
        for (const cJSON *item = setting->child; item && count < ROOM_BANDS; item = item->next) {
            values[count++] = (Value)NUMBER(item->valuedouble);
        }
    } else if (cJSON_IsBool(setting)) {
        values[0] = (Value)INTEGER(cJSON_IsTrue(setting) ? 1 : 0);
    } else if (setting) {
        values[0] = (Value){request->route->tag ? VALUE_INTEGER : VALUE_NUMBER,
                            .number = setting->valuedouble};
    }
    request_answer(request, values, count);
}

static void get(Request *request)
{
    cJSON *settings = acoustics_settings(draft_acoustics(request->draft));
    if (settings) {
        answer(request, cJSON_GetObjectItem(settings, wfs_room_setting(request->route)));
    }
    cJSON_Delete(settings);
}

const Route wfs_room_routes[ROOM_ROUTES + 1] = {
    {"/wfs/room", set_switch, get, .literal = true},
    {"/wfs/room/size", set_key, .get = get},
    {"/wfs/room/center", set_key, .get = get},
    {"/wfs/room/absorption", set_key, .get = get},
    {"/wfs/room/order", set_key, get, .tag = true},
    {"/wfs/room/reflections", set_key, get, .tag = true},
    {"/wfs/room/t60", set_key, .get = get},
    {"/wfs/room/predelay_ms", set_key, .get = get},
    {"/wfs/air", set_switch, get, .literal = true},
    {"/wfs/air/temperature", set_key, .get = get},
    {"/wfs/air/humidity", set_key, .get = get},
    {0},
};
