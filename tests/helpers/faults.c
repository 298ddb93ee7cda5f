/* Preloaded into wfsd, brings about what a test cannot wait for.
 *
 *   FAULT_WRAP_IN=N   JACK's 32-bit frame counters wrap N frames after the first cycle, and the
 *                     transport's N frames after its zero
 *   FAULT_HANG=FILE   the audio thread stands still for as long as FILE exists
 *   FAULT_LIST=FILE   listing the ports waits for as long as FILE exists
 *   FAULT_PORTS=N     no more than N ports can be registered
 *   FAULT_SLOW=FILE   reading FILE waits for as long as FILE.hold exists */
#include "helpers/preload.h"

#include <jack/jack.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void wait_while_exists(const char *file)
{
    while (file && access(file, F_OK) == 0) {
        usleep(10000);
    }
}

static jack_nframes_t frames_to_wrap(void)
{
    const char *text = getenv("FAULT_WRAP_IN");
    return text ? (jack_nframes_t)strtoul(text, NULL, 10) : 0;
}

static jack_nframes_t shifted(jack_nframes_t frame)
{
    static jack_nframes_t shift;
    if (!shift && frames_to_wrap()) {
        shift = frame + frames_to_wrap();
    }
    return frame - shift;
}

EXPORT int jack_get_cycle_times(const jack_client_t *client, jack_nframes_t *frames,
                                jack_time_t *start, jack_time_t *next, float *period)
{
    wait_while_exists(getenv("FAULT_HANG"));
    const int result = NEXT(jack_get_cycle_times)(client, frames, start, next, period);
    *frames = shifted(*frames);
    return result;
}

EXPORT jack_nframes_t jack_last_frame_time(const jack_client_t *client)
{
    return shifted(NEXT(jack_last_frame_time)(client));
}

EXPORT jack_nframes_t jack_frame_time(const jack_client_t *client)
{
    return shifted(NEXT(jack_frame_time)(client));
}

EXPORT jack_transport_state_t jack_transport_query(const jack_client_t *client,
                                                   jack_position_t *position)
{
    const jack_transport_state_t state = NEXT(jack_transport_query)(client, position);
    position->frame -= frames_to_wrap();
    return state;
}

EXPORT jack_port_t *jack_port_register(jack_client_t *client, const char *name, const char *type,
                                       unsigned long flags, unsigned long size)
{
    static long count;
    const char *limit = getenv("FAULT_PORTS");
    if (limit && ++count > strtol(limit, NULL, 10)) {
        return NULL;
    }
    return NEXT(jack_port_register)(client, name, type, flags, size);
}

EXPORT const char **jack_get_ports(jack_client_t *client, const char *name, const char *type,
                                   unsigned long flags)
{
    wait_while_exists(getenv("FAULT_LIST"));
    return NEXT(jack_get_ports)(client, name, type, flags);
}

static JackSyncCallback sync_callback;

static int shifted_sync(jack_transport_state_t state, jack_position_t *position, void *context)
{
    jack_position_t moved = *position;
    moved.frame -= frames_to_wrap();
    return sync_callback(state, &moved, context);
}

EXPORT int jack_set_sync_callback(jack_client_t *client, JackSyncCallback callback, void *context)
{
    sync_callback = callback;
    return NEXT(jack_set_sync_callback)(client, shifted_sync, context);
}

static bool names(int descriptor, const char *file)
{
    char link[32];
    char target[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, target, sizeof target - 1) > 0 && strcmp(target, file) == 0;
}

EXPORT ssize_t read(int descriptor, void *bytes, size_t size)
{
    const char *slow = getenv("FAULT_SLOW");
    if (slow && names(descriptor, slow)) {
        char hold[PATH_MAX];
        snprintf(hold, sizeof hold, "%s.hold", slow);
        wait_while_exists(hold);
    }
    return NEXT(read)(descriptor, bytes, size);
}
