/* An audio interface for machines that have none, as an ALSA plug-in. It plays at the pace of the
 * system's clock, stops when it runs dry, and appends what it is given to a file.
 *
 *   pcm_type.card { lib "libcard.so" }
 *   pcm.NAME { type card, file "FILE", channels 128, format "S24_3LE" }
 *
 * The interface is plugged in while FILE exists. */
#include "base/clock.h"

#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/stat.h>
#include <sys/timerfd.h>

enum { RATE = 48000, TICK_NANOSECONDS = 1000000 };

typedef struct {
    snd_pcm_ioplug_t io;
    int file;
    double started_at; /* 0 while stopped */
    snd_pcm_uframes_t written;
} Card;

static int start(snd_pcm_ioplug_t *io)
{
    ((Card *)io->private_data)->started_at = clock_steady();
    return 0;
}

static int stop(snd_pcm_ioplug_t *io)
{
    Card *card = io->private_data;
    card->started_at = 0;
    card->written = 0;
    return 0;
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io)
{
    const Card *card = io->private_data;
    const double seconds = card->started_at > 0 ? clock_steady() - card->started_at : 0;
    const snd_pcm_uframes_t played = (snd_pcm_uframes_t)(seconds * RATE);
    struct stat about;
    if (fstat(card->file, &about) != 0 || about.st_nlink == 0) {
        snd_pcm_ioplug_set_state(io, SND_PCM_STATE_DISCONNECTED);
    }
    return played > card->written ? -EPIPE : (snd_pcm_sframes_t)played;
}

static int prepare(snd_pcm_ioplug_t *io)
{
    struct stat about;
    stop(io);
    return fstat(((Card *)io->private_data)->file, &about) == 0 && about.st_nlink ? 0 : -ENODEV;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas,
                                  snd_pcm_uframes_t offset, snd_pcm_uframes_t frames)
{
    Card *card = io->private_data;
    const size_t frame_bytes = areas->step / 8;
    card->written += frames;
    const char *first = (const char *)areas->addr + offset * frame_bytes;
    return write(card->file, first, frames * frame_bytes) < 0 ? -errno : (snd_pcm_sframes_t)frames;
}

static int poll_revents(snd_pcm_ioplug_t *io, struct pollfd *watched, unsigned count,
                        unsigned short *events)
{
    uint64_t ticks = 0;
    (void)watched;
    (void)count;
    *events = read(io->poll_fd, &ticks, sizeof ticks) > 0 ? POLLOUT : 0;
    return 0;
}

static int close_card(snd_pcm_ioplug_t *io)
{
    Card *card = io->private_data;
    close(card->file);
    close(io->poll_fd);
    free(card);
    return 0;
}

static const char *text_setting(snd_config_t *settings, const char *key)
{
    snd_config_t *found = NULL;
    const char *text = "";
    if (snd_config_search(settings, key, &found) == 0) {
        snd_config_get_string(found, &text);
    }
    return text;
}

static void limit_choices(snd_pcm_ioplug_t *io, snd_config_t *settings)
{
    snd_config_t *found = NULL;
    long channels = 2;
    if (snd_config_search(settings, "channels", &found) == 0) {
        snd_config_get_integer(found, &channels);
    }
    const unsigned access = SND_PCM_ACCESS_MMAP_INTERLEAVED;
    const unsigned format = (unsigned)snd_pcm_format_value(text_setting(settings, "format"));
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_ACCESS, 1, &access);
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_FORMAT, 1, &format);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_CHANNELS, channels, channels);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_RATE, RATE, RATE);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIODS, 2, 16);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 64, 1 << 24);
}

SND_PCM_PLUGIN_DEFINE_FUNC(card);
SND_PCM_PLUGIN_DEFINE_FUNC(card)
{
    static const snd_pcm_ioplug_callback_t calls = {.start = start,
                                                    .stop = stop,
                                                    .prepare = prepare,
                                                    .pointer = pointer,
                                                    .transfer = transfer,
                                                    .poll_revents = poll_revents,
                                                    .close = close_card};
    static const struct itimerspec tick = {.it_interval.tv_nsec = TICK_NANOSECONDS,
                                           .it_value.tv_nsec = TICK_NANOSECONDS};
    (void)root;
    const int file = open(text_setting(conf, "file"), O_WRONLY | O_APPEND | O_CLOEXEC);
    Card *card = file < 0 ? NULL : calloc(1, sizeof *card);
    if (!card) {
        return -errno;
    }
    card->file = file;
    card->io = (snd_pcm_ioplug_t){.version = SND_PCM_IOPLUG_VERSION,
                                  .name = "Card for tests",
                                  .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
                                  .poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK),
                                  .poll_events = POLLIN,
                                  .callback = &calls,
                                  .private_data = card};
    timerfd_settime(card->io.poll_fd, 0, &tick, NULL);
    const int failure = snd_pcm_ioplug_create(&card->io, name, stream, mode);
    if (failure < 0) {
        close_card(&card->io);
        return failure;
    }
    limit_choices(&card->io, conf);
    *pcmp = card->io.pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(card)
