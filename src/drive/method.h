/* The ways to make a source's wave. Each turns a pose into beams. */
#pragma once

#include "drive/drive.h"

typedef struct {
    /* How many beams the method makes on an array that suits it. */
    int (*count)(const Array *array);
    /* Sets that many drives; their filters only if work->design. */
    void (*drive)(Work *work, const Pose *pose, Drive *const *drives);
} DriveMethod;

static inline int method_one_beam(const Array *array)
{
    (void)array;
    return 1;
}

extern const DriveMethod method_wfs, method_diffuse, method_opsi, method_pan, method_hoa,
    method_sdm;
