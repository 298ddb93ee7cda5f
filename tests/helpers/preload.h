/* For libraries that stand in front of a function by LD_PRELOAD. */
#pragma once

#include <dlfcn.h>

#define EXPORT __attribute__((visibility("default")))

/* The function that would have been called. */
#define NEXT(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))
