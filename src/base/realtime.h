#pragma once

/* Marks a function that the audio thread may call. It does not allocate, lock, log or touch a file,
 * and its work is bounded. */
#define REALTIME
