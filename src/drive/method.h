/* The ways to make a source's wave. Each turns a pose into beams. */
#pragma once

#include "drive/drive.h"

typedef struct {
    /* How many beams the method makes on this array; 0 if the array does not suit it. */
    int (*count)(const Array *array);
    /* Sets that many drives; their filters only if work->design. */
    void (*drive)(Work *work, const Pose *pose, Drive *const *drives);
} DriveMethod;

extern const DriveMethod method_wfs;
