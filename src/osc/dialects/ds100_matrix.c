/* The d&b DS100's mixer. Matrix input N is source N, and matrix output N is channel N. */
#include "osc/dialects/foreign.h"

static Change output_setting(const Request *request)
{
    return (Change){request->route->tag, .index = request->index};
}

static bool set_output(Request *request)
{
    return foreign_set_setting(request, output_setting(request));
}

static void get_output(Request *request)
{
    wfs_get_setting(request, output_setting(request));
}

static void get_output_name(Request *request)
{
    const Layout *layout = show_layout(request->show);
    for (int i = 0; i < layout_output_count(layout); i++) {
        if (layout_output(layout, i)->channel == request->index) {
            request_answer(request, VALUES(TEXT(layout_output(layout, i)->name)));
        }
    }
}

static void answer_level(Request *request, double level)
{
    request_answer_number(request, fmin(db_from_gain(level), 0));
}

static SourceReading read_input(const Request *request)
{
    const Engine *engine = show_engine(request->show);
    return engine ? engine_source(engine, request->source) : (SourceReading){0};
}

/* A DS100 takes this level after the input's gain. */
static void get_level_before_mute(Request *request)
{
    const double gain = gain_from_db(request_target(request)->source.gain_db);
    answer_level(request, gain * read_input(request).input);
}

static void get_level_after_mute(Request *request)
{
    answer_level(request, read_input(request).level);
}

static void get_output_level(Request *request)
{
    const Engine *engine = show_engine(request->show);
    answer_level(request, engine ? engine_channel_level(engine, request->index) : 0);
}

static void get_device_name(Request *request)
{
    const Layout *layout = show_layout(request->show);
    request_answer(request, VALUES(TEXT(layout && *layout->name ? layout->name : "wfsd")));
}

#define INPUT(name) "/dbaudio1/matrixinput/" name "/<source>"
#define OUTPUT(name) "/dbaudio1/matrixoutput/" name "/<channel>"

const Route ds100_matrix_routes[] = {
    {INPUT("gain"), foreign_set_key, foreign_get_key, .tag = KEY_GAIN_DB},
    {INPUT("mute"), foreign_set_key, foreign_get_key, .tag = KEY_MUTE},
    {INPUT("reverbsendgain"), foreign_set_key, foreign_get_key, .tag = KEY_ROOM_DB},
    {INPUT("channelname"), wfs_set_name, .get = wfs_get_name},
    {INPUT("levelmeterpremute"), .get = get_level_before_mute},
    {INPUT("levelmeterpostmute"), .get = get_level_after_mute},
    {OUTPUT("gain"), set_output, get_output, .tag = CHANGE_SPEAKER_GAIN_DB},
    {OUTPUT("mute"), set_output, get_output, .tag = CHANGE_SPEAKER_MUTE},
    {OUTPUT("channelname"), .get = get_output_name},
    {OUTPUT("levelmeterpremute"), .get = get_output_level},
    {OUTPUT("levelmeterpostmute"), .get = get_output_level},
    {"/dbaudio1/settings/devicename", .get = get_device_name},
    {0},
};
