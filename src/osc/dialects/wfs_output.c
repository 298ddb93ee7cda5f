/* /wfs/master/… and /wfs/speaker/N/… A route's tag is its ChangeKind. */
#include "osc/dialects/routes.h"

#define MAX_TEST_SECONDS 60.0

static bool is_master(const Request *request)
{
    const int kind = request->route->tag;
    return kind == CHANGE_MASTER_GAIN_DB || kind == CHANGE_MASTER_MUTE;
}

static bool change(Request *request, double value)
{
    const int channel = is_master(request) ? 0 : request->index;
    return request_change(request, (Change){request->route->tag, channel, .value.x = value});
}

static Trim trim(const Request *request)
{
    return is_master(request) ? show_master(request->show)
                              : show_speaker(request->show, request->index);
}

static bool set_gain(Request *request)
{
    double db = 0;
    return request_expect(request, 1, 1, "one") &&
           request_range(request, 0, MIN_GAIN_DB, MAX_GAIN_DB, &db) && change(request, db);
}

static void get_gain(Request *request)
{
    request_answer_number(request, trim(request).gain_db);
}

static bool set_mute(Request *request)
{
    bool mute = false;
    return request_expect(request, 1, 1, "0 or 1") && request_flag(request, 0, &mute) &&
           change(request, mute);
}

static void get_mute(Request *request)
{
    request_answer(request, VALUES(INTEGER(trim(request).mute)));
}

static bool set_test(Request *request)
{
    double seconds = 0;
    return request_expect(request, 1, 1, "seconds") &&
           request_range(request, 0, 0, MAX_TEST_SECONDS, &seconds) && change(request, seconds);
}

static void get_test(Request *request)
{
    const double end = request->show->channels[request->index].test_end;
    request_answer_number(request, fmax(end - show_clock(request->show), 0));
}

const Route wfs_output_routes[] = {
    {"/wfs/master/gain_db", set_gain, get_gain, .tag = CHANGE_MASTER_GAIN_DB},
    {"/wfs/master/mute", set_mute, get_mute, .tag = CHANGE_MASTER_MUTE},
    {"/wfs/speaker/<channel>/gain_db", set_gain, get_gain, .tag = CHANGE_SPEAKER_GAIN_DB},
    {"/wfs/speaker/<channel>/mute", set_mute, get_mute, .tag = CHANGE_SPEAKER_MUTE},
    {"/wfs/speaker/<channel>/test", set_test, get_test, .tag = CHANGE_SPEAKER_TEST},
    {0},
};
