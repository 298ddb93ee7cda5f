#include "drive/space.h"

#include "drive/directivity.h"
#include "drive/method.h"
#include "model/units.h"

/* The filter cannot follow a steeper fall, and what is left by then is lost under the rest. */
static const float MOST_AIR_DB = 30;
static const float MOST_WALL_DB = 60;

/* Metres beyond the walls over which a source's reflections fade away. */
static const double LEAVING = 2;

int space_room_band(int band)
{
    return (int)clamp(band - 2, 0, ROOM_BANDS - 1);
}

static int bounces(const signed char mirror[3])
{
    return abs(mirror[0]) + abs(mirror[1]) + abs(mirror[2]);
}

static Vec mirrored(const signed char mirror[3], Vec v)
{
    return (Vec){mirror[0] % 2 ? -v.x : v.x, mirror[1] % 2 ? -v.y : v.y,
                 mirror[2] % 2 ? -v.z : v.z};
}

/* Both points are from the reference. */
static Vec image_of(const Space *space, const signed char mirror[3], Vec source)
{
    const Vec shift = {2 * mirror[0] * space->half.x, 2 * mirror[1] * space->half.y,
                       2 * mirror[2] * space->half.z};
    return vec_add(vec_add(space->center, shift), mirrored(mirror, vec_sub(source, space->center)));
}

/* Strength is judged for a source in the middle of the room, so the choice holds while it moves. */
static double strength_db(const Space *space, const signed char mirror[3])
{
    const double loss = (space->wall_db[4] + space->wall_db[5]) / 2 * bounces(mirror);
    return -20 * log10(vec_length(image_of(space, mirror, space->center)) + 0.01) - loss;
}

static void rank(Space *space, double *strengths, const signed char mirror[3], int budget)
{
    const double strength = strength_db(space, mirror);
    int place = space->count < budget ? space->count++ : budget;
    for (; place > 0 && strengths[place - 1] < strength; place--) {
        if (place < budget) {
            strengths[place] = strengths[place - 1];
            memcpy(space->mirrors[place], space->mirrors[place - 1], 3);
        }
    }
    if (place < budget) {
        strengths[place] = strength;
        memcpy(space->mirrors[place], mirror, 3);
    }
}

bool space_has_height(const Venue *venue)
{
    return venue_vector(venue, (Vec){0, 0, 1}).z > 0;
}

void space_init(Space *space, const Venue *venue, const Acoustics *acoustics)
{
    const Room *room = &acoustics->room;
    *space = (Space){0};
    for (int band = 0; acoustics->air.present && band < BANDS; band++) {
        space->air_db[band] = (float)air_db_per_metre(&acoustics->air, ldexp(LOWEST_BAND_HZ, band));
    }
    if (!room_has_walls(room)) {
        return;
    }
    space->center = venue_vector(venue, room->center);
    space->half = venue_vector(venue, vec_scale(room->size, 0.5));
    for (int band = 0; band < BANDS; band++) {
        const double kept = 1 - room->absorption[space_room_band(band)];
        space->wall_db[band] = (float)(-10 * log10(fmax(kept, 1e-6)));
    }
    double strengths[MAX_REFLECTIONS] = {0};
    const int side = 2 * room->order + 1;
    for (int i = 0; i < side * side * side; i++) {
        const signed char mirror[3] = {(signed char)(i % side - room->order),
                                       (signed char)(i / side % side - room->order),
                                       (signed char)(i / side / side - room->order)};
        if (bounces(mirror) > 0 && bounces(mirror) <= room->order &&
            (mirror[2] == 0 || space->half.z > 0)) {
            rank(space, strengths, mirror, room->reflections);
        }
    }
}

/* The least distance from the reference of a mirror source whose source is heard in the room. */
static double least_distance(const Space *space, const signed char mirror[3])
{
    const Vec middle = image_of(space, mirror, space->center);
    return hypot(fmax(fabs(middle.x) - space->half.x - LEAVING, 0),
                 fmax(fabs(middle.y) - space->half.y - LEAVING, 0));
}

void space_choose_late(Space *space, double nearest)
{
    signed char late[MAX_REFLECTIONS][3];
    int points = 0;
    for (int i = 0; i < space->count; i++) {
        const signed char *mirror = space->mirrors[i];
        const bool is_late = bounces(mirror) > 1 && least_distance(space, mirror) >= nearest;
        memmove(is_late ? late[space->late_count++] : space->mirrors[points++], mirror, 3);
    }
    space->count = points;
    memcpy(space->mirrors + points, late, sizeof *late * space->late_count);
}

bool space_same_walls(const Space *a, const Space *b)
{
    return vec_same(a->center, b->center) && vec_same(a->half, b->half) && a->count == b->count &&
           memcmp(a->mirrors, b->mirrors, sizeof a->mirrors) == 0;
}

bool space_same_losses(const Space *a, const Space *b)
{
    bool same = true;
    for (int band = 0; band < BANDS; band++) {
        same = same && a->wall_db[band] == b->wall_db[band] && a->air_db[band] == b->air_db[band];
    }
    return same;
}

void space_copy_losses(Space *space, const Space *from)
{
    memcpy(space->air_db, from->air_db, sizeof space->air_db);
    /* Reflections that fade out after their walls have gone keep their timbre. */
    if (from->count + from->late_count > 0) {
        memcpy(space->wall_db, from->wall_db, sizeof space->wall_db);
    }
}

static double inside_share(const Space *space, Vec source)
{
    const Vec off = vec_sub(source, space->center);
    return (1 - smoothstep(fabs(off.x) - space->half.x, 0, LEAVING)) *
           (1 - smoothstep(fabs(off.y) - space->half.y, 0, LEAVING)) *
           (1 - smoothstep(fabs(off.z) - space->half.z, 0, LEAVING));
}

bool space_reflects(const Space *space, const Venue *venue, const Pose *pose)
{
    return inside_share(space, venue_point(venue, pose->position)) > 0;
}

static Pose image_pose(const Pose *pose, const signed char mirror[3], Vec position)
{
    Pose image = *pose;
    image.position = position;
    image.direction = pose->directivity > 0 ? mirrored(mirror, pose->direction) : (Vec){0};
    return image;
}

/* Without Doppler the direct sound has no travel time, but a reflection still comes after it. */
static double extra_travel(const Pose *pose, Vec source, Vec image)
{
    return pose->doppler ? 0 : clamp(vec_length(image) - vec_length(source), 0, MAX_TRAVEL / 2);
}

static void take_walls(const Space *space, const signed char mirror[3], float band_db[BANDS])
{
    for (int band = 0; band < BANDS; band++) {
        band_db[band] -= lesser(space->wall_db[band] * (float)bounces(mirror), MOST_WALL_DB);
    }
}

/* The venue's own air takes its share on the way from the loudspeakers. */
static void take_air(const Space *space, const Array *array, double distance, float band_db[BANDS])
{
    const float beyond = greater((float)(distance - array->geometry->mean), 0);
    for (int band = 0; band < BANDS; band++) {
        band_db[band] -= lesser(space->air_db[band] * beyond, MOST_AIR_DB);
    }
}

Pose space_mirror_pose(const Space *space, const Venue *venue, const Pose *pose, int index)
{
    const signed char *mirror = space->mirrors[index];
    const Vec at = image_of(space, mirror, venue_point(venue, pose->position));
    return image_pose(pose, mirror, vec_add(venue->layout->reference, at));
}

void space_drive_mirror(Work *work, const Space *space, const Pose *pose, int index, Drive *drive)
{
    const Array *array = work->array;
    const signed char *mirror = space->mirrors[index];
    const Pose image = space_mirror_pose(space, work->venue, pose, index);
    const Vec source = venue_point(work->venue, pose->position);
    const Vec at = venue_point(work->venue, image.position);
    work->reflection = true;
    method_wfs.drive(work, &image, &drive);
    work->reflection = false;
    if (pose->directivity > 0) {
        directivity_apply(array, &image, drive);
    }
    drive->base += extra_travel(pose, source, at);
    drive_scale(drive, pose->room * inside_share(space, source));
    if (work->design) {
        take_walls(space, mirror, drive->filter.band_db);
        space_absorb(space, work->venue->main, &image, &drive->filter);
    }
}

Reflection space_late_reflection(const Space *space, const Venue *venue, const Pose *pose,
                                 int index)
{
    const signed char *mirror = space->mirrors[space->count + index];
    const Vec source = venue_point(venue, pose->position);
    const Vec at = image_of(space, mirror, source);
    const Pose image = image_pose(pose, mirror, vec_add(venue->layout->reference, at));
    const Target target = drive_target(venue->main, &image);
    const double pattern =
        pose->directivity > 0 ? directivity_at_reference(venue->main, &image) : 1;
    return (Reflection){.at = at,
                        .distance = vec_length(at),
                        .base = target.base + extra_travel(pose, source, at),
                        .gain = target.level * pattern * (1 + pose->send_offsets[0]) * pose->room *
                                inside_share(space, source)};
}

void space_late_losses(const Space *space, const Venue *venue, int index, double distance,
                       float band_db[BANDS])
{
    memset(band_db, 0, sizeof *band_db * BANDS);
    take_walls(space, space->mirrors[space->count + index], band_db);
    take_air(space, venue->main, (int)(distance + 0.5), band_db);
}

void space_absorb(const Space *space, const Array *array, const Pose *pose, Filter *filter)
{
    if (space->air_db[BANDS - 1] > 0 && pose->type == SOURCE_POINT) {
        take_air(space, array, vec_length(array_point(array, pose->position)), filter->band_db);
    }
}
