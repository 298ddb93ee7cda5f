#include "client/libjack.h"

#include <errno.h>
#include <jack/jack.h>
#include <string.h>

/* JACK2's library opens a Berkeley database of metadata in /dev/shm whenever it tries to reach a
 * server, and a jackd that ends deletes its files one by one. If the two coincide, an empty file
 * stays behind, and from then on jackd and all its clients die of SIGBUS as they start.
 *
 * We use no metadata. So this takes the place of Berkeley DB's own function, and JACK's library
 * carries on without the database. */
__attribute__((visibility("default"))) int db_env_create(void **environment, unsigned flags);

int db_env_create(void **environment, unsigned flags)
{
    (void)flags;
    *environment = NULL;
    return ENOTSUP;
}

/* The library prints five lines for each attempt to reach a server, and some from the audio
 * thread. What matters is said in our own words. */
static void ignore_message(const char *message)
{
    (void)message;
}

void libjack_prepare(void)
{
    jack_set_error_function(ignore_message);
    jack_set_info_function(ignore_message);
}

bool libjack_is_pipewire(void)
{
    return strstr(jack_get_version_string(), "PipeWire") != NULL;
}

const char *libjack_port_advice(void)
{
    return libjack_is_pipewire() ? "raise jack.max-client-ports in PipeWire's jack.conf"
                                 : "raise jackd's --port-max";
}
