/* /wfs/master/… and /wfs/speaker/N/… A route's tag is its ChangeKind. */
#include "osc/dialects/routes.h"

static Change setting_of(const Request *request)
{
    const ChangeKind kind = request->route->tag;
    return (Change){kind, .index = change_kinds[kind].scope == FOR_SHOW ? 0 : request->index};
}

static bool set(Request *request)
{
    return wfs_set_setting(request, setting_of(request));
}

static void get(Request *request)
{
    wfs_get_setting(request, setting_of(request));
}

const Route wfs_output_routes[] = {
    {"/wfs/master/gain_db", set, get, .tag = CHANGE_MASTER_GAIN_DB},
    {"/wfs/master/mute", set, get, .tag = CHANGE_MASTER_MUTE},
    {"/wfs/speaker/<channel>/gain_db", set, get, .tag = CHANGE_SPEAKER_GAIN_DB},
    {"/wfs/speaker/<channel>/mute", set, get, .tag = CHANGE_SPEAKER_MUTE},
    {"/wfs/speaker/<channel>/test", set, get, .tag = CHANGE_SPEAKER_TEST},
    {0},
};
