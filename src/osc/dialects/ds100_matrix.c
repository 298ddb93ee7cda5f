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

/* The router has checked that the layout has the channel. */
static const Speaker *speaker_of(const Request *request)
{
    const Layout *layout = show_layout(request->show);
    int index = 0;
    while (layout_output(layout, index)->channel != request->index) {
        index++;
    }
    return layout_output(layout, index);
}

static void get_output_name(Request *request)
{
    request_answer(request, VALUES(TEXT(speaker_of(request)->name)));
}

static void get_output_delay(Request *request)
{
    request_answer_number(request, speaker_of(request)->delay_ms);
}

static void get_output_polarity(Request *request)
{
    request_answer(request, VALUES(INTEGER(speaker_of(request)->invert)));
}

/* Anything else that gives the source a delay switches it on. */
static bool delay_is_on(Request *request)
{
    const ShowSource *target = request_target(request);
    return !target->memory.ds100_delay.held || target->source.delay_ms > 0;
}

static double delay_ms(Request *request)
{
    const ShowSource *target = request_target(request);
    return delay_is_on(request) ? target->source.delay_ms : target->memory.ds100_delay.value;
}

static bool apply_delay(Request *request, double ms, bool on)
{
    request_target(request)->memory.ds100_delay = on ? (HeldValue){0} : (HeldValue){ms, true};
    return request_set_number(request, KEY_DELAY_MS, on ? ms : 0);
}

static bool set_delay(Request *request)
{
    double ms = 0;
    return foreign_read(request, 0, source_params[KEY_DELAY_MS].high, &ms) &&
           apply_delay(request, ms, delay_is_on(request));
}

static void get_delay(Request *request)
{
    request_answer_number(request, delay_ms(request));
}

static bool set_delay_switch(Request *request)
{
    double on = 0;
    return foreign_read(request, 0, 1, &on) &&
           apply_delay(request, delay_ms(request), round(on) != 0);
}

static void get_delay_switch(Request *request)
{
    request_answer(request, VALUES(INTEGER(delay_is_on(request))));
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

static void get_input_count(Request *request)
{
    request_answer(request, VALUES(INTEGER(show_source_count(request->show))));
}

static void get_output_count(Request *request)
{
    const Layout *layout = show_layout(request->show);
    request_answer(request, VALUES(INTEGER(layout ? layout->geometry.channels : 0)));
}

#define INPUT(name) "/dbaudio1/matrixinput/" name "/<source>"
#define OUTPUT(name) "/dbaudio1/matrixoutput/" name "/<channel>"

const Route ds100_matrix_routes[] = {
    {INPUT("gain"), foreign_set_key, foreign_get_key, .tag = KEY_GAIN_DB},
    {INPUT("mute"), foreign_set_key, foreign_get_key, .tag = KEY_MUTE},
    {INPUT("reverbsendgain"), foreign_set_key, foreign_get_key, .tag = KEY_ROOM_DB},
    {INPUT("delay"), set_delay, .get = get_delay},
    {INPUT("delayenable"), set_delay_switch, .get = get_delay_switch},
    {INPUT("channelname"), wfs_set_name, .get = wfs_get_name},
    {INPUT("levelmeterpremute"), .get = get_level_before_mute},
    {INPUT("levelmeterpostmute"), .get = get_level_after_mute},
    {OUTPUT("gain"), set_output, get_output, .tag = CHANGE_SPEAKER_GAIN_DB},
    {OUTPUT("mute"), set_output, get_output, .tag = CHANGE_SPEAKER_MUTE},
    {OUTPUT("channelname"), .get = get_output_name},
    {OUTPUT("delay"), .get = get_output_delay},
    {OUTPUT("polarity"), .get = get_output_polarity},
    {OUTPUT("levelmeterpremute"), .get = get_output_level},
    {OUTPUT("levelmeterpostmute"), .get = get_output_level},
    {"/dbaudio1/settings/devicename", .get = get_device_name},
    {"/dbaudio1/status/matrixinputcount", .get = get_input_count},
    {"/dbaudio1/status/matrixoutputcount", .get = get_output_count},
    {0},
};
