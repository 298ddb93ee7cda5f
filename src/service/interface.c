#include "service/interface.h"

#include <alsa/asoundlib.h>
#include <endian.h>
#include <math.h>
#include <stdint.h>

/* No period is nearly this long, so an interface that takes it has no clock. */
enum { CLOCK_TIMEOUT_MS = 2000 };

struct Interface {
    snd_pcm_t *pcm;
    InterfaceSettings settings;
    snd_pcm_format_t format;
    unsigned all_channels;
    snd_pcm_uframes_t buffer_frames;
};

/* --- Opening -------------------------------------------------------------------------------- */

static void ignore_message(const char *file, int line, const char *function, int code,
                           const char *format, ...)
{
    (void)file;
    (void)line;
    (void)function;
    (void)code;
    (void)format;
}

static void list_cards(char *names, size_t size)
{
    size_t used = 0;
    snprintf(names, size, "none");
    for (int card = -1; snd_card_next(&card) == 0 && card >= 0 && used < size;) {
        char number[16];
        snd_ctl_t *control = NULL;
        snd_ctl_card_info_t *info = NULL;
        snprintf(number, sizeof number, "hw:%d", card);
        if (snd_ctl_open(&control, number, 0) != 0) {
            continue;
        }
        if (snd_ctl_card_info_malloc(&info) == 0 && snd_ctl_card_info(control, info) == 0) {
            used += (size_t)snprintf(names + used, size - used, "%shw:%s", used ? ", " : "",
                                     snd_ctl_card_info_get_id(info));
        }
        snd_ctl_card_info_free(info);
        snd_ctl_close(control);
    }
}

static InterfaceState open_pcm(const char *device, snd_pcm_t **pcm, Error *error)
{
    snd_lib_error_set_handler(ignore_message);
    const int failure = -snd_pcm_open(pcm, device, SND_PCM_STREAM_PLAYBACK, SND_PCM_NONBLOCK);
    if (!failure) {
        return INTERFACE_FREE;
    }
    if (failure == ENOENT || failure == ENODEV || failure == ENXIO) {
        char cards[256];
        list_cards(cards, sizeof cards);
        error_set(error,
                  "the interface %s is not there; check its power and cable, and its name in "
                  "/etc/wfsd/jack.env (present: %s)",
                  device, cards);
        return INTERFACE_ABSENT;
    }
    if (failure == EBUSY) {
        error_set(error,
                  "another program holds the interface %s; close it, or turn the interface off in "
                  "the desktop's sound settings",
                  device);
    } else {
        error_set(error, "cannot open the interface %s: %s", device, snd_strerror(-failure));
    }
    return INTERFACE_TAKEN;
}

InterfaceState interface_probe(const char *device, Error *error)
{
    snd_pcm_t *pcm = NULL;
    const InterfaceState state = open_pcm(device, &pcm, error);
    if (state == INTERFACE_FREE) {
        snd_pcm_close(pcm);
    }
    return state;
}

/* Memory-mapped access reaches interleaved, separate and combined devices alike. */
static bool choose_format(Interface *interface, snd_pcm_hw_params_t *choices)
{
    static const snd_pcm_format_t best_first[] = {SND_PCM_FORMAT_S32_LE, SND_PCM_FORMAT_S24_3LE,
                                                  SND_PCM_FORMAT_S24_LE, SND_PCM_FORMAT_S16_LE};
    snd_pcm_t *pcm = interface->pcm;
    if (snd_pcm_hw_params_set_access(pcm, choices, SND_PCM_ACCESS_MMAP_NONINTERLEAVED) != 0 &&
        snd_pcm_hw_params_set_access(pcm, choices, SND_PCM_ACCESS_MMAP_INTERLEAVED) != 0 &&
        snd_pcm_hw_params_set_access(pcm, choices, SND_PCM_ACCESS_MMAP_COMPLEX) != 0) {
        return false;
    }
    for (size_t i = 0; i < sizeof best_first / sizeof *best_first; i++) {
        interface->format = best_first[i];
        if (snd_pcm_hw_params_set_format(pcm, choices, interface->format) == 0) {
            return true;
        }
    }
    return false;
}

/* Some interfaces have a buffer of a fixed size, of which only `periods` are then kept filled. */
static bool choose_buffer(Interface *interface, snd_pcm_hw_params_t *choices)
{
    InterfaceSettings *settings = &interface->settings;
    snd_pcm_t *pcm = interface->pcm;
    snd_pcm_uframes_t period = (snd_pcm_uframes_t)settings->period;
    if (snd_pcm_hw_params_set_period_size_near(pcm, choices, &period, NULL) != 0) {
        return false;
    }
    interface->buffer_frames = period * (snd_pcm_uframes_t)settings->periods;
    if (snd_pcm_hw_params_set_buffer_size_near(pcm, choices, &interface->buffer_frames) != 0) {
        return false;
    }
    const int room = (int)(interface->buffer_frames / period);
    settings->period = (int)period;
    settings->periods = room < settings->periods ? room : settings->periods;
    return settings->periods >= 2;
}

static bool set_hardware(Interface *interface, snd_pcm_hw_params_t *choices, Error *error)
{
    const InterfaceSettings *settings = &interface->settings;
    snd_pcm_t *pcm = interface->pcm;
    if (snd_pcm_hw_params_any(pcm, choices) < 0 ||
        snd_pcm_hw_params_set_rate(pcm, choices, (unsigned)settings->rate, 0) != 0) {
        return error_set(error, "the interface %s does not run at %d Hz; check its clock",
                         settings->device, settings->rate);
    }
    unsigned most = 0;
    snd_pcm_hw_params_get_channels_max(choices, &most);
    interface->all_channels = (unsigned)settings->channels;
    if (snd_pcm_hw_params_set_channels_min(pcm, choices, &interface->all_channels) != 0 ||
        snd_pcm_hw_params_set_channels_first(pcm, choices, &interface->all_channels) != 0) {
        return error_set(error,
                         "the interface %s has %u outputs at %d Hz, not %d; lower -c in "
                         "/etc/wfsd/jack.env",
                         settings->device, most, settings->rate, settings->channels);
    }
    if (!choose_format(interface, choices)) {
        return error_set(error,
                         "the interface %s takes none of our sample formats; name it as "
                         "plughw: in /etc/wfsd/jack.env",
                         settings->device);
    }
    return (choose_buffer(interface, choices) && snd_pcm_hw_params(pcm, choices) == 0) ||
           error_set(error,
                     "the interface %s refuses %d periods of %d frames; change -n or -p in "
                     "/etc/wfsd/jack.env",
                     settings->device, settings->periods, settings->period);
}

/* The most frames that may be queued when another period is due. */
static snd_pcm_uframes_t low_mark(const Interface *interface)
{
    return (snd_pcm_uframes_t)interface->settings.period * (interface->settings.periods - 1);
}

/* ALSA's default stops an interface that runs dry, so nothing repeats even if this process hangs.
 */
static bool set_wake_up(Interface *interface, snd_pcm_sw_params_t *choices, Error *error)
{
    snd_pcm_t *pcm = interface->pcm;
    const snd_pcm_uframes_t room = interface->buffer_frames - low_mark(interface);
    return (snd_pcm_sw_params_current(pcm, choices) == 0 &&
            snd_pcm_sw_params_set_avail_min(pcm, choices, room) == 0 &&
            snd_pcm_sw_params(pcm, choices) == 0) ||
           error_set(error, "cannot set up the interface %s", interface->settings.device);
}

Interface *interface_open(InterfaceSettings *settings, Error *error)
{
    Interface *interface = calloc(1, sizeof *interface);
    snd_pcm_hw_params_t *hardware = NULL;
    snd_pcm_sw_params_t *software = NULL;
    bool ready = false;
    if (interface && snd_pcm_hw_params_malloc(&hardware) == 0 &&
        snd_pcm_sw_params_malloc(&software) == 0) {
        interface->settings = *settings;
        ready = open_pcm(settings->device, &interface->pcm, error) == INTERFACE_FREE &&
                set_hardware(interface, hardware, error) && set_wake_up(interface, software, error);
    } else {
        error_set(error, "out of memory");
    }
    snd_pcm_hw_params_free(hardware);
    snd_pcm_sw_params_free(software);
    if (!ready) {
        interface_close(interface);
        return NULL;
    }
    *settings = interface->settings;
    return interface;
}

void interface_close(Interface *interface)
{
    if (interface && interface->pcm) {
        snd_pcm_close(interface->pcm);
    }
    free(interface);
}

/* --- Playing -------------------------------------------------------------------------------- */

/* Clips, and turns what is not a number into silence. */
static void store(const snd_pcm_channel_area_t *area, snd_pcm_uframes_t offset, const float *from,
                  size_t frames, snd_pcm_format_t format)
{
    const int bytes = snd_pcm_format_physical_width(format) / 8;
    /* A float holds 24 bits, so a wider format gets them at its top. */
    const int bits = snd_pcm_format_width(format);
    const int used_bits = bits < 24 ? bits : 24;
    const float full_scale = (float)((1 << (used_bits - 1)) - 1);
    char *to = (char *)area->addr + (area->first + offset * area->step) / 8;
    for (size_t i = 0; i < frames; i++, to += area->step / 8) {
        float value = isnan(from[i]) ? 0 : from[i];
        value = value > 1 ? 1 : value;
        value = value < -1 ? -1 : value;
        const uint32_t word = htole32((uint32_t)lrintf(value * full_scale) << (bits - used_bits));
        /* Sizes that the compiler knows make each of these a plain store. */
        if (bytes == 4) {
            memcpy(to, &word, 4);
        } else if (bytes == 3) {
            memcpy(to, &word, 3);
        } else {
            memcpy(to, &word, 2);
        }
    }
}

/* `channels` may be NULL, for silence. */
void interface_write(Interface *interface, float *const *channels)
{
    const snd_pcm_uframes_t period = (snd_pcm_uframes_t)interface->settings.period;
    const unsigned sounding = channels ? (unsigned)interface->settings.channels : 0;
    for (snd_pcm_uframes_t done = 0; done < period;) {
        const snd_pcm_channel_area_t *areas = NULL;
        snd_pcm_uframes_t offset = 0;
        snd_pcm_uframes_t frames = period - done;
        if (snd_pcm_mmap_begin(interface->pcm, &areas, &offset, &frames) < 0) {
            return;
        }
        for (unsigned channel = 0; channel < sounding; channel++) {
            store(&areas[channel], offset, channels[channel] + done, frames, interface->format);
        }
        snd_pcm_areas_silence(areas + sounding, offset, interface->all_channels - sounding, frames,
                              interface->format);
        if (snd_pcm_mmap_commit(interface->pcm, offset, frames) <= 0) {
            return;
        }
        done += frames;
    }
}

static int start(Interface *interface)
{
    snd_pcm_drop(interface->pcm);
    const int failure = snd_pcm_prepare(interface->pcm);
    if (failure < 0) {
        return failure;
    }
    for (int i = 0; i < interface->settings.periods; i++) {
        snd_pcm_avail_update(interface->pcm);
        interface_write(interface, NULL);
    }
    const bool started = snd_pcm_state(interface->pcm) == SND_PCM_STATE_RUNNING;
    return started ? 0 : snd_pcm_start(interface->pcm);
}

/* The frames that are queued once another period is due, or an error below 0. */
static long wait_for_room(Interface *interface)
{
    for (;;) {
        const snd_pcm_sframes_t room = snd_pcm_avail(interface->pcm);
        if (room < 0) {
            return room;
        }
        const long queued = (long)interface->buffer_frames - room;
        if (queued <= (long)low_mark(interface)) {
            return queued < 0 ? -EPIPE : queued;
        }
        const int woken = snd_pcm_wait(interface->pcm, CLOCK_TIMEOUT_MS);
        if (woken <= 0) {
            return woken == 0 ? -ETIMEDOUT : woken;
        }
    }
}

InterfaceWait interface_wait(Interface *interface, long *queued, Error *error)
{
    InterfaceWait result = INTERFACE_READY;
    const bool running = snd_pcm_state(interface->pcm) == SND_PCM_STATE_RUNNING;
    *queued = running ? wait_for_room(interface) : -EPIPE;
    while (*queued == -EPIPE || *queued == -ESTRPIPE) {
        result = INTERFACE_RESTARTED;
        const int failure = start(interface);
        if (failure < 0) {
            *queued = failure;
            break;
        }
        *queued = wait_for_room(interface);
    }
    if (*queued == -ETIMEDOUT) {
        error_set(error, "the interface %s has no clock; check its word clock",
                  interface->settings.device);
    } else if (*queued < 0) {
        error_set(error, "the interface %s has gone; check its power and cable",
                  interface->settings.device);
    }
    return *queued < 0 ? INTERFACE_FAILED : result;
}
