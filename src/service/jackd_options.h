/* What the supervisor has to know of jackd's command line. */
#pragma once

typedef struct {
    const char *server; /* its name; NULL for the default */
    const char *device; /* the ALSA device that it plays on; NULL if there is none */
} JackdOptions;

/* `words` ends with NULL, and the result points into it. A `--driver` among them becomes `-d`:
 * jackd's manual has the long form and so may a jack.env, but jackd 1.9.21 refuses it. */
JackdOptions jackd_options_read(char **words);
