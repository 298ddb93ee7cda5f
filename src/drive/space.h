/* What a scene's room and air do to a source: mirror sources (Verheijen 1997, chapter 4), and
 * the loss of treble over distance. All of it is real-time safe. */
#pragma once

#include "drive/drive.h"

typedef struct {
    Vec center, half;     /* of the walls, from the reference */
    float wall_db[BANDS]; /* lost at each reflection */
    float air_db[BANDS];  /* lost over each metre */
    int count;
    /* Strongest first: how many rooms away each mirror source lies, along x, y and z. */
    signed char mirrors[MAX_REFLECTIONS][3];
} Space;

/* A contour gets the four walls only. From floor and ceiling it could make no more than copies of
 * the direct sound, from the same direction. */
void space_init(Space *space, const Venue *venue, const Acoustics *acoustics);

bool space_same(const Space *a, const Space *b);

/* Sets the one beam of a mirror source. */
void space_drive_mirror(Work *work, const Space *space, const Pose *pose, int index, Drive *drive);

/* Takes from a filter what the air takes from a source at `pose`. */
void space_absorb(const Space *space, const Array *array, const Pose *pose, Filter *filter);

/* A room's band for one of a filter's; the outer ones repeat. */
int space_room_band(int band);
