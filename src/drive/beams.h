/* All the beams of one source: its method's on every array, once for each copy; one on every array
 * for each mirror source; and the subwoofers'. A beam's gains are all 0 while its array has no
 * share. */
#pragma once

#include "drive/method.h"
#include "drive/space.h"

enum { MAX_BEAMS = 160 }; /* of one source */

typedef struct {
    const DriveMethod *method;
    int own;  /* the method's beams */
    int bass; /* beams of Ambisonics below them */
    int edge; /* 1 for a beam that cancels the first one's edge waves, or 0 */
    int each; /* beams in a copy: those, for each tap of the spatial filter */
} ArrayPlan;

/* Holds for one epoch of a pose. */
typedef struct {
    int each;   /* beams in a copy, over all arrays */
    int copies; /* more than one for a wide source */
    int mirrors;
    int count; /* in all */
    Space space;
    ArrayPlan arrays[MAX_ARRAYS];
} BeamPlan;

/* The fewest beams that any source can do with. */
int beams_least(const Venue *venue);

/* With fewer than it wants in `allowance`, a source gives up its weakest reflections, then its
 * width, then the ring's bass and the cancelling of edge waves, and then its method. WFS stands in
 * for a method that does not suit the array. */
BeamPlan beams_plan(const Venue *venue, const Pose *pose, const Space *space, int allowance);

/* Sets plan->count drives. Each array's start with its main beam. */
void beams_drive(Work *work, const BeamPlan *plan, const Pose *pose, Drive *const *drives);

/* Mirror sources are further off than their source, so their filters need designing less often. */
typedef enum { BEAMS_DIRECT, BEAMS_MIRRORS, BEAM_PARTS } BeamPart;

BeamPart beams_part_of(const Venue *venue, const BeamPlan *plan, int beam);

/* Like beams_drive(), but sets only the drives of one part. */
void beams_drive_part(Work *work, const BeamPlan *plan, BeamPart part, const Pose *pose,
                      Drive *const *drives);

/* How many metres the source can move before the filters of a part's drives change by much. They
 * also change when this distance does, as the source nears the array or a shadow. */
double beams_leeway(const Venue *venue, const BeamPlan *plan, BeamPart part, Drive *const *drives);
