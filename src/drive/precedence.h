/* Timing for a sparse array. It makes no wavefront, but a listener hears a source where its first
 * sound comes from. So each loudspeaker plays when the source's own sound would pass it, and the
 * one nearest the source plays first, even for a source among the listeners. */
#pragma once

#include "drive/drive.h"

/* Sets the delays that go with the gains of a drive which is not yet finished. The first sound
 * reaches the reference on time, as far as that needs no loudspeaker to play early. */
void precedence_set_delays(const Array *array, const Pose *pose, const Target *target,
                           Drive *drive);
