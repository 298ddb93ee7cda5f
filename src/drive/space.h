/* What a scene's room and air do to a source: mirror sources (Verheijen 1997, chapter 4), and
 * the loss of treble over distance. All of it is real-time safe. */
#pragma once

#include "drive/drive.h"

typedef struct {
    Vec center, half;     /* of the walls, from the reference */
    float wall_db[BANDS]; /* lost at each reflection */
    float air_db[BANDS];  /* lost over each metre */
    int count;            /* mirror sources that are rendered as points */
    int late_count; /* those after them, which the engine renders through its fan of plane waves */
    /* Each kind strongest first: how many rooms away each lies, along x, y and z. */
    signed char mirrors[MAX_REFLECTIONS][3];
} Space;

/* A mirror source as the reference hears it. */
typedef struct {
    Vec at; /* from the reference */
    double distance;
    double base; /* when it arrives */
    double gain; /* its pressure, before the walls and the air take their share */
} Reflection;

/* Whether the venue renders floor and ceiling. A contour gets the four walls only: from the other
 * two it could make no more than copies of the direct sound, from the same direction. */
bool space_has_height(const Venue *venue);

/* All mirror sources are points. */
void space_init(Space *space, const Venue *venue, const Acoustics *acoustics);

/* Makes late ones of the mirror sources beyond the first order that never come within `nearest`
 * metres of the reference. */
void space_choose_late(Space *space, double nearest);

bool space_same_walls(const Space *a, const Space *b);
bool space_same_losses(const Space *a, const Space *b);
void space_copy_losses(Space *space, const Space *from);

/* `index` counts the late ones from 0. */
Reflection space_late_reflection(const Space *space, const Venue *venue, const Pose *pose,
                                 int index);

/* What the walls and the air leave of it. The distance counts in whole metres, so that a moving
 * source seldom needs a new filter. */
void space_late_losses(const Space *space, const Venue *venue, int index, double distance,
                       float band_db[BANDS]);

/* Where a mirror source is, and which way it faces. */
Pose space_mirror_pose(const Space *space, const Venue *venue, const Pose *pose, int index);

/* False once the source is so far beyond the walls that it has no reflections. */
bool space_reflects(const Space *space, const Venue *venue, const Pose *pose);

/* Sets the one beam of a mirror source on the work's array. */
void space_drive_mirror(Work *work, const Space *space, const Pose *pose, int index, Drive *drive);

/* Takes from a filter what the air takes from a source at `pose`. */
void space_absorb(const Space *space, const Array *array, const Pose *pose, Filter *filter);

/* A room's band for one of a filter's; the outer ones repeat. */
int space_room_band(int band);
