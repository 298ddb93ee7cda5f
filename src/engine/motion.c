#include "engine/motion.h"

#include "dsp/kernel.h"
#include "model/units.h"

/* For which a long step is remembered. */
static const double STRIDE_SECONDS = 0.2;
static const double JUMP_COSINE = 0.75; /* a plane wave turning by more than 41 degrees */

/* A longer step of a delay is crossfaded, since a glide over it would bend the pitch. */
static const double JUMP_MS = 0.5;

/* Metres a second. A path jumps if it goes faster, or changes speed by more in one tick. */
static const double TOP_SPEED = 150;
static const double TOP_SPEED_CHANGE = 60;

static double pole_at(double rate)
{
    return smoother_pole(TICK / rate);
}

/* A step takes one tick, so that it too counts its time from its own frame. */
static Glide glide_from(Vec from, const Change *change, const Moment *moment)
{
    Glide glide = change_glide(change, from, (double)moment->frame, moment->rate);
    glide.length = fmax(glide.length, TICK);
    return glide;
}

/* The frame from whose value a change sets out. For a step, the last step has ended by then. */
static double departure(const Change *change, const Moment *moment)
{
    return (double)(moment->frame + (change->seconds > 0 ? 0 : TICK));
}

void motion_init(Motion *motion)
{
    *motion = (Motion){.source = source_default()};
}

static void jump_to(Motion *motion, Vec position)
{
    motion->place = glide_still(position);
    motion->position = smoother_at(position);
    motion->jump = true;
}

/* Hands the source from its path to the smoother, at the same place and speed. */
static void leave_path(Motion *motion, const Moment *moment)
{
    if (motion->path) {
        const double lag = 1 / pole_at(moment->rate) - 1;
        for (int i = 0; i < SMOOTHING_POLES; i++) {
            const Vec lead = vec_scale(motion->velocity, lag * (SMOOTHING_POLES - 1 - i));
            motion->position.stages[i] = vec_add(motion->pose.position, lead);
        }
        motion->position.settled = false;
        motion->place = glide_still(motion->position.stages[0]);
        motion->path = NULL;
    }
}

static void change_position(Motion *motion, const Change *change, const Moment *moment)
{
    const Vec from = glide_value(&motion->place, departure(change, moment));
    const double step = vec_distance(from, change->value);
    const double stride = smoother_longest_step(motion->recent_step);
    if (change->seconds > 0 ? step > fmax(stride, TOP_SPEED * change->seconds)
                            : step > stride || moment->fresh) {
        jump_to(motion, change->value);
    } else {
        motion->place = glide_from(from, change, moment);
    }
    if (change->seconds <= 0 && !moment->fresh) {
        motion->recent_step = fmax(motion->recent_step, step < LONGEST_STRIDE ? step : 0);
    }
}

static void change_direction(Motion *motion, const Change *change, const Moment *moment)
{
    const Vec from = glide_direction(&motion->aim, departure(change, moment));
    const Vec to = change_target(change);
    const bool same = vec_distance(from, to) == 0;
    /* A plane wave without a direction follows its position, so neither end of a glide is zero. */
    const bool unset = vec_length(from) < 0.5 || vec_length(to) == 0;
    const bool sharp = change->seconds <= 0 ? moment->fresh || vec_dot(from, to) < JUMP_COSINE
                                            : unset && motion->source.type != SOURCE_POINT;
    if (sharp && !same) {
        motion->aim = glide_still(to);
        motion->direction = smoother_at(to);
        motion->jump = true;
    } else {
        motion->aim = glide_from(from, change, moment);
    }
}

/* A step to where the glide has come, and then the rest of it. */
static void resume(Motion *motion, const Change *change, const Moment *moment)
{
    const Glide glide = glide_from(change->from, change, moment);
    Change step = {.kind = CHANGE_SOURCE, .key = change->key};
    if (change->key == KEY_POSITION) {
        step.value = glide_value(&glide, (double)moment->frame);
        change_position(motion, &step, moment);
        motion->place = glide;
    } else {
        step.value = glide_direction(&glide, (double)moment->frame);
        change_direction(motion, &step, moment);
        motion->aim = glide;
    }
}

void motion_change(Motion *motion, const Change *change, const Moment *moment)
{
    if (change->key == KEY_DELAY_MS && fabs(change->value.x - motion->source.delay_ms) > JUMP_MS) {
        motion->delay = smoother_at((Vec){change->value.x / 1000, 0, 0});
        motion->jump = true;
    }
    source_set(&motion->source, change->key, change->value);
    motion->sharp = motion->sharp || change->sharp;
    if (change->key == KEY_POSITION) {
        leave_path(motion, moment);
        (change->resumed ? resume : change_position)(motion, change, moment);
    } else if (change->key == KEY_DIRECTION) {
        (change->resumed ? resume : change_direction)(motion, change, moment);
    }
}

void motion_follow(Motion *motion, const Change *change, int64_t frame, double rate)
{
    motion->path = change->data;
    motion->transport = change->value.x != 0;
    motion->path_zero = (double)frame - change->elapsed * rate;
    motion->path_time = -INFINITY;
}

/* How long ago the sound now leaving the loudspeakers left a source at `position`. */
static double travel_seconds(const Motion *motion, const Tick *tick, Vec position)
{
    const Layout *layout = tick->venue->layout;
    const double distance = fmin(vec_length(venue_point(tick->venue, position)), MAX_TRAVEL);
    const bool delayed = motion->source.doppler && motion->source.type == SOURCE_POINT;
    return motion->pose.delay +
           (delayed ? (distance - layout->geometry.mean) / layout->speed_of_sound : 0);
}

/* A path is read at the time when the sound set out, which keeps it in step with the source's file
 * and makes the Doppler shift exact. That time never runs backwards. */
static Vec follow_path(Motion *motion, const Tick *tick)
{
    const double own = ((double)tick->end - motion->path_zero) / tick->rate;
    const double now = (motion->transport ? tick->transport : own) - tick->lead / tick->rate;
    const bool restart = isinf(motion->path_time) || (motion->transport && tick->located);
    Vec guess = vec_add(motion->pose.position, motion->velocity);
    for (int i = 0; restart && i < 4; i++) {
        guess = path_position(motion->path, now - (i ? travel_seconds(motion, tick, guess) : 0));
    }
    const double time = now - travel_seconds(motion, tick, guess);
    motion->path_time = restart ? time : fmax(time, motion->path_time);

    const Vec position = path_position(motion->path, motion->path_time);
    const Vec step = vec_sub(position, motion->pose.position);
    const double seconds = TICK / tick->rate;
    const double swerve = vec_distance(step, motion->velocity);
    const bool steady = vec_dot(motion->velocity, motion->velocity) > 0;
    motion->jump = vec_length(step) > TOP_SPEED * seconds ||
                   ((steady || restart) && swerve > TOP_SPEED_CHANGE * seconds) ||
                   (restart && swerve > 0.02);
    return position;
}

static void smooth_settings(Motion *motion, const Tick *tick, Pose *pose)
{
    const double pole = pole_at(tick->rate);
    Vec levels = {pose->law.near, pose->law.rolloff, pose->room};
    const Vec width = {pose->width, 0, 0};
    const Vec pattern = {pose->directivity, 0, 0};
    const Vec delay = {pose->delay, 0, 0};
    if (tick->fresh || motion->sharp) {
        motion->delay = smoother_at(delay);
        motion->levels = smoother_at(levels);
        motion->width = smoother_at(width);
        motion->pattern = smoother_at(pattern);
    }
    levels = smoother_run(&motion->levels, levels, pole);
    pose->law = (DistanceLaw){.near = levels.x, .rolloff = levels.y};
    pose->room = levels.z;
    pose->width =
        smoother_run(&motion->width, width, pole / 4).x; /* it flings copies round the room */
    pose->directivity = smoother_run(&motion->pattern, pattern, pole).x;
    pose->delay = smoother_run(&motion->delay, delay, pole).x;
    memcpy(pose->send_offsets, motion->pose.send_offsets, sizeof pose->send_offsets);
    if (motion->sends.moving) {
        send_faders_run(&motion->sends, tick->end, pole, pose->send_offsets);
    }
    pose->wide = pose->wide || pose->width > 0;
}

void motion_fix_direction(Motion *motion, Vec direction)
{
    motion->jump = motion->jump || !vec_same(direction, motion->fixed_direction);
    motion->fixed_direction = direction;
}

Vec motion_heading(const Motion *motion)
{
    return motion->direction.stages[SMOOTHING_POLES - 1];
}

void motion_advance(Motion *motion, const Tick *tick)
{
    const double pole = pole_at(tick->rate);
    const Pose last = motion->pose;
    Pose pose = drive_pose(&motion->source, tick->acoustics);

    smooth_settings(motion, tick, &pose);
    pose.direction =
        smoother_run(&motion->direction, glide_direction(&motion->aim, (double)tick->end), pole);
    if (!vec_same(motion->fixed_direction, (Vec){0})) {
        pose.direction = motion->fixed_direction;
    }
    const bool turned = motion->jump;
    pose.position =
        motion->path
            ? follow_path(motion, tick)
            : smoother_run(&motion->position, glide_value(&motion->place, (double)tick->end), pole);

    const bool jump = turned || motion->jump || tick->fresh || motion->sharp;
    pose.epoch = last.epoch + (jump || pose.type != last.type || pose.method != last.method ||
                               pose.doppler != last.doppler || pose.wide != last.wide ||
                               pose.diffusion != last.diffusion || pose.reflects != last.reflects);
    motion->velocity = jump ? (Vec){0} : vec_sub(pose.position, last.position);
    motion->recent_step *= 1 - TICK / (STRIDE_SECONDS * tick->rate);
    motion->jump = false;
    motion->sharp = false;
    motion->pose = pose;
}
