#include "cluster_rig.h"

#include "base/vectorise.h"
#include "cluster/shared_state.h"
#include "unit.h"

enum { SEAM = 12, SPEAKERS = CLUSTER_CHANNELS - 1, TAPS = 400, ROWS = 2 * MAX_SOURCES };

double cluster_random(ClusterRig *rig)
{
    rig->seed = rig->seed * 1664525U + 1013904223U;
    return (int32_t)rig->seed * 0x1p-31;
}

static void add_filters(Layout *layout)
{
    float *taps = malloc(sizeof *taps * TAPS);
    for (int n = 0; taps && n < TAPS; n++) {
        taps[n] = (float)((n == 0) + 0.02 * sin(n * n) * exp(-0.01 * n));
    }
    const Fir *fir = layout_add_fir(layout, taps, TAPS, CLUSTER_RATE);
    layout->prefilter = (Prefilter){.kind = PREFILTER_FIR, .fir = fir};
    Speaker *speaker = &layout->speakers[SEAM + 1];
    speaker->fir = fir;
    speaker->delay_ms = 3.3;
    speaker->eq[speaker->eq_count++] = (EqBand){EQ_PEAK, 300, 4, 1};
}

/* The follower's share starts with the end of the first, and has all of the second. */
static void add_arrays(Layout *layout)
{
    layout->arrays[layout->array_count++] = (LayoutArray){.name = "front"};
    layout->arrays[layout->array_count++] = (LayoutArray){.name = "upper", .delay_ms = 2};
    layout->has_reference = true;
    for (int i = SEAM + 3; i < SPEAKERS; i++) {
        layout->speakers[i].array = 1;
        layout->speakers[i].position.z = 1;
    }
}

static Layout *ring(const ClusterOptions *options, double first_trim_db)
{
    Layout *layout = layout_new();
    for (int i = 0; i < SPEAKERS; i++) {
        *layout_add_speaker(layout) = (Speaker){
            .position = vec_scale(vec_from_azimuth(360.0 * i / SPEAKERS), 1.5), .channel = i + 1};
    }
    if (options->arrays) {
        add_arrays(layout);
    }
    layout->speakers[0].gain_db = first_trim_db;
    *layout_add_subwoofer(layout) = (Speaker){.position = {0, 2, 0}, .channel = CLUSTER_CHANNELS};
    if (options->filters) {
        add_filters(layout);
    }
    assert_true(layout_prepare(layout, NULL));
    return layout;
}

static float **rows_new(size_t frames)
{
    float **rows = lanes_alloc(ROWS, sizeof *rows);
    for (int i = 0; i < ROWS; i++) {
        rows[i] = lanes_alloc(frames, sizeof(float));
    }
    return rows;
}

static void rows_free(float **rows)
{
    for (int i = 0; i < ROWS; i++) {
        free(rows[i]);
    }
    free(rows);
}

ClusterRig *cluster_new(const ClusterOptions *options)
{
    ClusterRig *rig = lanes_alloc(1, sizeof *rig);
    *rig = (ClusterRig){
        .options = *options,
        .layouts = {ring(options, 0), ring(options, options->stranger == LINK_OTHER_LAYOUT)},
        .seed = options->period,
        .inputs = rows_new(options->period),
        .link = rows_new(options->period)};
    const EngineOptions each[MACHINES] = {
        {CLUSTER_RATE, options->sources, 1, options->against_leader ? CLUSTER_CHANNELS : SEAM,
         .role = cluster_role(ROLE_LEADER)},
        {CLUSTER_RATE * (1 + (options->stranger == LINK_OTHER_RATE)),
         options->sources + 20 * (options->stranger == LINK_OTHER_SOURCES), SEAM + 1,
         CLUSTER_CHANNELS, .role = cluster_role(ROLE_FOLLOWER)},
        {CLUSTER_RATE, options->sources, .role = NULL},
    };
    for (int i = 0; i < MACHINES; i++) {
        rig->engines[i] = engine_new(rig->layouts[i == FOLLOWER], &each[i], NULL);
        assert_non_null(rig->engines[i]);
        rig->outputs[i] = rows_new(options->period);
    }
    return rig;
}

void cluster_free(ClusterRig *rig)
{
    for (int i = 0; i < MACHINES; i++) {
        engine_free(rig->engines[i]);
        rows_free(rig->outputs[i]);
    }
    layout_free(rig->layouts[0]);
    layout_free(rig->layouts[1]);
    rows_free(rig->inputs);
    rows_free(rig->link);
    free(rig);
}

void cluster_send(ClusterRig *rig, const Change *change)
{
    engine_send(rig->engines[LEADER], change);
    engine_send(rig->engines[ALONE], change);
}

/* The run that ends the body is of the last channel's desk, which is blank. */
static void forge(ClusterRig *rig, size_t offset)
{
    static Row rows[ROWS];
    static Packet packet;
    const int ports = engine_info(rig->engines[LEADER])->link_ports;
    const int control = wire_control_ports(rig->options.sources);
    for (int i = 0; i < ports; i++) {
        memcpy(rows[i], rig->link[i] + offset, sizeof(Row));
    }
    Header header;
    assert_true(wire_decode(rows, control, &packet, &header));
    header.identity.version += rig->options.stranger == LINK_OTHER_VERSION;
    wire_start(&packet, control, &header);
    uint64_t bits = 0;
    memcpy(&bits, &rig->forgery.value, sizeof bits);
    packet_put(&packet, 1, 2);
    packet_put(&packet, rig->forgery.number, 2);
    packet_put(&packet, 1U << rig->forgery.index, 4);
    packet_put(&packet, bits, 8);
    const int last = RECORD_SOURCES - 1 + rig->options.sources + CLUSTER_CHANNELS;
    packet_put(&packet, last | (last + 1) << 16, 6);
    wire_encode(&packet, rows);
    wire_seal(rows, control, ports);
    for (int i = 0; i < ports; i++) {
        memcpy(rig->link[i] + offset, rows[i], sizeof(Row));
    }
}

static void carry(ClusterRig *rig)
{
    const EngineInfo *info = engine_info(rig->engines[LEADER]);
    const size_t period = rig->options.period;
    const int source = wire_control_ports(info->sources);
    for (int i = 0; rig->cable != CABLE_STALE && i < info->link_ports; i++) {
        const bool crossed = rig->cable == CABLE_CROSSED && (i == source || i == source + 1);
        const float *from =
            rig->outputs[LEADER][info->channels + (crossed ? 2 * source + 1 - i : i)];
        for (size_t n = 0; n < period; n++) {
            rig->link[i][n] = rig->cable == CABLE_UNPLUGGED ? 0 : from[n];
        }
    }
    if (rig->cable == CABLE_FLIPPED) {
        rig->link[source][7] = nextafterf(rig->link[source][7], 1);
    }
    const bool forged = rig->forgery.on || rig->options.stranger == LINK_OTHER_VERSION;
    for (size_t offset = 0; forged && offset < period; offset += TICK) {
        forge(rig, offset);
    }
}

static void compare(ClusterRig *rig, int channel, size_t n)
{
    const int64_t frame = rig->frames + (int64_t)n;
    float wanted = rig->outputs[rig->options.against_leader ? LEADER : ALONE][channel][n];
    float got = rig->outputs[LEADER][channel][n];
    if (channel >= SEAM) {
        float *past = &rig->past[channel][frame % LINK_DELAY];
        const float now = wanted;
        wanted = *past;
        *past = now;
        got = rig->outputs[FOLLOWER][channel - SEAM][n];
        rig->peak = fmax(rig->peak, fabsf(got));
        rig->steepest = fmax(rig->steepest, fabsf(got - rig->last[channel]));
        rig->last[channel] = got;
    }
    rig->last_difference = got == wanted ? rig->last_difference : frame;
    rig->last_error = fabsf(got - wanted) < 1e-5F ? rig->last_error : frame;
}

static void run_machine(ClusterRig *rig, int machine, float **inputs)
{
    assert_true(engine_commit(rig->engines[machine]));
    engine_process(rig->engines[machine], (const float *const *)inputs, rig->outputs[machine],
                   rig->options.period);
}

void cluster_run(ClusterRig *rig, double frames)
{
    const size_t period = rig->options.period;
    for (const int64_t end = rig->frames + llround(frames); rig->frames < end;
         rig->frames += (int64_t)period) {
        for (int i = 0; rig->sound && i < rig->options.sources; i++) {
            for (size_t n = 0; n < period; n++) {
                const double phase =
                    2 * M_PI * CLUSTER_TONE_HZ * (double)(rig->frames + n) / CLUSTER_RATE;
                rig->inputs[i][n] = (float)(0.1 * (rig->tone ? sin(phase) : cluster_random(rig)));
            }
        }
        run_machine(rig, ALONE, rig->inputs);
        run_machine(rig, LEADER, rig->inputs);
        carry(rig);
        run_machine(rig, FOLLOWER, rig->link);
        for (size_t n = 0; n < period; n++) {
            for (int channel = 0; channel < CLUSTER_CHANNELS; channel++) {
                compare(rig, channel, n);
            }
        }
    }
}
