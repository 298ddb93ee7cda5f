#include "service/jackd_options.h"

#include <stdbool.h>
#include <string.h>

/* The value of "-x VALUE", "-xVALUE", "--name VALUE" or "--name=VALUE" at `word`. It is empty if
 * the option has none, and NULL if this is not the option. */
static const char *value_of(char *const *word, const char *letter, const char *name)
{
    const size_t length = strlen(name);
    if (strcmp(*word, letter) == 0 || strcmp(*word, name) == 0) {
        return word[1] && word[1][0] != '-' ? word[1] : "";
    }
    if (strncmp(*word, name, length) == 0 && (*word)[length] == '=') {
        return *word + length + 1;
    }
    return strncmp(*word, letter, strlen(letter)) == 0 ? *word + strlen(letter) : NULL;
}

/* From the options that follow "-d alsa". */
static const char *playback_device(char *const *words)
{
    const char *device = "hw:0";
    bool playback = false;
    bool capture = false;
    for (; *words; words++) {
        const char *both = value_of(words, "-d", "--device");
        const char *playing = value_of(words, "-P", "--playback");
        const char *named = both ? both : playing;
        if (named && *named && strcmp(named, "none") != 0) {
            device = named;
        }
        playback = playback || playing || value_of(words, "-D", "--duplex");
        capture = capture || value_of(words, "-C", "--capture");
    }
    return capture && !playback ? NULL : device;
}

JackdOptions jackd_options_read(char **words)
{
    static char short_driver[] = "-d";
    JackdOptions options = {0};
    for (; *words; words++) {
        if (strcmp(*words, "--driver") == 0) {
            *words = short_driver;
        }
        const char *server = value_of(words, "-n", "--name");
        const char *driver = value_of(words, "-d", "--audio-driver");
        if (server) {
            options.server = server;
        }
        if (driver) {
            options.device = strcmp(driver, "alsa") == 0 ? playback_device(words + 1) : NULL;
            break;
        }
    }
    return options;
}
