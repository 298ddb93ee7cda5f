#include "drive/array.h"

#include "drive/hoa_tables.h"
#include "drive/radiator.h"
#include "drive/scatter.h"
#include "model/suit.h"
#include "model/units.h"

#include <stdlib.h>

enum { COLUMNS = 20 };

/* About a head and shoulders: wide enough that one notch does not steer the level. In a small array
 * it is at most this share of the way to the nearest loudspeaker. */
static const double SEAT_RADIUS = 0.35;
static const double SEAT_RADIUS_SHARE = 0.4;
static const double ONE_LISTENER_RADIUS = 0.4;

static const double LEAST_REACH = 0.1; /* metres; only a subwoofer can stand nearer the reference */

/* `crossing` is one spacing, but at least this many metres, and at most this share of the way from
 * the array to the reference. */
static const double LEAST_CROSSING = 0.1;
static const double CROSSING_SHARE = 0.25;

/* Between these, an array's blur is half the angle from one loudspeaker to the next. */
static const double LEAST_BLUR = 6 * DEGREE;
static const double MOST_BLUR = 45 * DEGREE;

typedef struct {
    double angle;
    const Speaker *speaker;
} Ranked;

static int by_angle(const void *a, const void *b)
{
    const Ranked *left = a;
    const Ranked *right = b;
    const Vec step = vec_sub(left->speaker->position, right->speaker->position);
    const double keys[] = {left->angle - right->angle, step.z, step.y, step.x};
    for (int i = 0; i < 4; i++) {
        if (keys[i] != 0) {
            return keys[i] < 0 ? -1 : 1;
        }
    }
    return 0;
}

static void set_lane(Array *array, int lane, const Speaker *speaker)
{
    const Vec offset =
        geometry_local(array->geometry, vec_sub(speaker->position, array->reference));
    const Vec normal = geometry_local(array->geometry, speaker->normal);
    const Vec at = array_point(array, speaker->position);
    array->speakers[lane] = speaker;
    array->x[lane] = (float)at.x;
    array->y[lane] = (float)at.y;
    array->z[lane] = (float)at.z;
    array->nx[lane] = (float)normal.x;
    array->ny[lane] = (float)normal.y;
    array->nz[lane] = (float)normal.z;
    const Vec direction = vec_unit(vec_sub(speaker->position, array->reference), (Vec){0});
    array->ux[lane] = (float)direction.x;
    array->uy[lane] = (float)direction.y;
    array->uz[lane] = (float)direction.z;
    array->present[lane] = 1;
    array->weight[lane] = (float)(speaker->weight * speaker->taper);
    array->taper[lane] = (float)speaker->taper;
    array->reach[lane] = (float)fmax(vec_length(at), LEAST_REACH);
    array->height[lane] = (float)offset.z;
    array->range[lane] = (float)fmax(vec_length(offset), LEAST_REACH);
    array->azimuth[lane] = (float)atan2(-at.x, at.y);
    array->lot[lane] = (float)floor(LOTS * scatter(lane));
    array->parity[lane] = (float)(lane % 2);
    array->carry[lane] = (float)radiator_carry(array->layout, array->reference, speaker);
    array->lift = fmax(array->lift, array->range[lane] - array->reach[lane]);
}

static bool set_lanes(Array *array, Speaker *const *speakers)
{
    const int count = array->count;
    Ranked *ranks = calloc(count + 1, sizeof *ranks);
    if (!ranks) {
        return false;
    }
    for (int i = 0; i < count; i++) {
        const Vec at = array_point(array, speakers[i]->position);
        ranks[i] = (Ranked){atan2(-at.x, at.y), speakers[i]};
    }
    qsort(ranks, count, sizeof *ranks, by_angle);
    /* Padding repeats a loudspeaker at no weight, so that loops need no special case. */
    for (int lane = 0; lane < array->lanes; lane++) {
        set_lane(array, lane, ranks[lane < count ? lane : 0].speaker);
        if (lane >= count) {
            array->speakers[lane] = NULL;
            array->present[lane] = array->weight[lane] = array->taper[lane] = 0;
        }
    }
    free(ranks);
    return true;
}

static void set_seat(const Array *array, Seats *seats, int seat, Vec offset)
{
    const Vec at = geometry_local(array->geometry, offset);
    seats->x[seat] = (float)at.x;
    seats->y[seat] = (float)at.y;
    seats->z[seat] = (float)at.z;
    seats->present[seat] = 1;
}

/* Four rings of equal area with four seats each, the same when mirrored left to right or front to
 * back, so that a mirrored scene gets a mirrored result. */
static void set_close_seats(Array *array)
{
    static const double AZIMUTHS[4] = {56, 11, 79, 34};
    const Layout *layout = array->layout;
    const double nearest =
        array->listed->own_reference ? array->geometry->nearest : layout->geometry.nearest;
    const double radius = fmin(SEAT_RADIUS, SEAT_RADIUS_SHARE * nearest);
    for (int seat = 0; seat < SEATS; seat++) {
        const int ring = seat / 4;
        const Vec at = vec_scale(vec_from_azimuth(AZIMUTHS[ring]), radius * sqrt((ring + 0.5) / 4));
        set_seat(array, &array->close, seat,
                 (Vec){seat & 1 ? at.x : -at.x, seat & 2 ? at.y : -at.y, 0});
    }
}

static void spread_seats(const Array *array, const Audience *audience, Seats *groups,
                         int group_count)
{
    Vec places[SEAT_GROUPS * SEATS];
    const int count = audience_seats(audience, places, group_count * SEATS);
    for (int i = 0; i < count; i++) {
        set_seat(array, &groups[i / SEATS], i % SEATS, vec_sub(places[i], array->reference));
    }
}

/* Radians for each metre from a loudspeaker to a neighbour, if it has that one. */
static double turn_between(const Speaker *speaker, const Layout *layout, int neighbour)
{
    if (neighbour < 0) {
        return 0;
    }
    const Speaker *other = &layout->speakers[neighbour];
    return vec_distance(speaker->normal, other->normal) /
           vec_distance(speaker->position, other->position);
}

static bool set_neighbours(Array *array)
{
    int *lanes = calloc((size_t)2 * array->count + array->layout->speaker_count, sizeof *lanes);
    if (!lanes) {
        return false;
    }
    array->neighbours[0] = lanes;
    array->neighbours[1] = lanes + array->count;
    int *lane_of = lanes + 2 * array->count;
    for (int lane = 0; lane < array->count; lane++) {
        lane_of[array->speakers[lane] - array->layout->speakers] = lane;
    }
    for (int lane = 0; lane < array->count; lane++) {
        const Speaker *speaker = array->speakers[lane];
        array->neighbours[0][lane] = speaker->previous < 0 ? -1 : lane_of[speaker->previous];
        array->neighbours[1][lane] = speaker->next < 0 ? -1 : lane_of[speaker->next];
        array->curvature[lane] =
            (float)fmin(turn_between(speaker, array->layout, speaker->previous),
                        turn_between(speaker, array->layout, speaker->next));
    }
    return true;
}

static double fir_lag(const Layout *layout)
{
    if (layout->prefilter.kind != PREFILTER_FIR) {
        return 0;
    }
    const Fir *fir = layout->prefilter.fir;
    size_t peak = 0;
    for (size_t n = 0; n < fir->length; n++) {
        peak = fabsf(fir->taps[n]) > fabsf(fir->taps[peak]) ? n : peak;
    }
    return (double)peak / fir->rate * layout->speed_of_sound;
}

bool array_add_methods(Array *array)
{
    const Layout *layout = array->layout;
    for (int method = 0; method < METHOD_COUNT; method++) {
        array->suits[method] = !suit_array_problem(layout, array->listed, method);
    }
    if (array->geometry->surface) {
        array->mesh = mesh_new(array->x, array->y, array->z, array->count);
        if (!array->mesh) {
            return false;
        }
    }
    array->hoa = array->suits[METHOD_HOA] ? hoa_tables_new(array) : NULL;
    return array->hoa || !array->suits[METHOD_HOA];
}

static int whole_groups(int count)
{
    return (count + LANE_GROUP - 1) / LANE_GROUP * LANE_GROUP;
}

static Array *new_lanes(const Layout *layout, const LayoutArray *listed, Speaker *const *speakers,
                        int count)
{
    Array *array = calloc(1, sizeof *array);
    if (!array) {
        return NULL;
    }
    array->layout = layout;
    array->listed = listed;
    array->geometry = &listed->geometry;
    array->reference = listed->reference;
    array->count = count;
    array->lanes = whole_groups(count);
    array->speakers = lanes_alloc(array->lanes, sizeof(Speaker *));
    array->x = lanes_alloc((size_t)array->lanes * COLUMNS, sizeof(float));
    float **columns[COLUMNS] = {&array->x,     &array->y,       &array->z,       &array->nx,
                                &array->ny,    &array->nz,      &array->present, &array->weight,
                                &array->taper, &array->reach,   &array->height,  &array->range,
                                &array->carry, &array->azimuth, &array->lot,     &array->parity,
                                &array->ux,    &array->uy,      &array->uz,      &array->curvature};
    for (int i = 1; array->x && i < COLUMNS; i++) {
        *columns[i] = array->x + i * array->lanes;
    }
    if (!array->speakers || !array->x || !set_lanes(array, speakers)) {
        array_free(array);
        return NULL;
    }
    return array;
}

Array *array_new(const Layout *layout, const LayoutArray *listed)
{
    Array *array = new_lanes(layout, listed, listed->speakers, listed->speaker_count);
    if (!array || !set_neighbours(array)) {
        array_free(array);
        return NULL;
    }
    const Geometry *geometry = array->geometry;
    array->curve = listed->own_reference || geometry->tilted ? (ReferenceCurve){0} : layout->curve;
    array->focused = layout->focused && !listed->own_reference && !geometry->sparse;
    array->blur =
        clamp(geometry->spacing / (2 * hypot(geometry->mean, array->lift)), LEAST_BLUR, MOST_BLUR);
    array->crossing =
        fmin(fmax(geometry->spacing, LEAST_CROSSING), CROSSING_SHARE * geometry->nearest);
    array->gain = gain_from_db(listed->gain_db);
    array->delay = listed->delay_ms / 1000 * layout->speed_of_sound;
    array->fir_lag = fir_lag(layout);
    array->has_ends = layout_array_has_ends(listed);
    array->cancels_edges = layout->cancels_edges && array->has_ends;
    array->whole_wave = geometry->surface || layout->model == MODEL_LINE;
    array->one_listener =
        listed->audience.radius > 0 && listed->audience.radius <= ONE_LISTENER_RADIUS;
    set_close_seats(array);
    spread_seats(array, &listed->audience, array->audience, SEAT_GROUPS);
    spread_seats(array, &layout->audience, &array->common, 1);
    return array;
}

Array *array_new_subwoofers(const Layout *layout)
{
    Speaker *subwoofers[MAX_SUBWOOFERS];
    for (int i = 0; i < layout->subwoofer_count; i++) {
        subwoofers[i] = &layout->subwoofers[i];
    }
    return new_lanes(layout, &layout->arrays[layout->main_array], subwoofers,
                     layout->subwoofer_count);
}

void array_free(Array *array)
{
    if (array) {
        free(array->speakers);
        free(array->x);
        free(array->neighbours[0]);
        hoa_tables_free(array->hoa);
        mesh_free(array->mesh);
        free(array);
    }
}

Vec array_point(const Array *array, Vec position)
{
    return array_vector(array, vec_sub(position, array->reference));
}

Vec array_vector(const Array *array, Vec direction)
{
    return array->geometry->surface ? direction
                                    : vec_flat(geometry_local(array->geometry, direction));
}
