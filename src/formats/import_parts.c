#include "formats/import_parts.h"

#include "formats/layout_parts.h"
#include "formats/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void import_note(const Import *import, int line, const char *format, ...)
{
    Error text;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text.text, sizeof text.text, format, arguments);
    va_end(arguments);
    Error note;
    error_at(&note, import->file, line, NULL, "%s", text.text);
    import->options.note(note.text);
}

void import_refer_to_origin(Import *import)
{
    import->found->has_reference = true;
}

void import_offer_scale(const Import *import)
{
    if (!import->options.scaled) {
        import_note(import, 0,
                    "it does not give the venue's size, so a distance of 1 became 1 m; "
                    "give the true size, as in --scale 4.5");
    }
}

bool import_channel(Import *import, double number, int line, const char *key, int *channel)
{
    if (number < 1 || number > MAX_CHANNEL || number != floor(number)) {
        return import_fail(import, line, key, "found %g; count channels from 1 to %d", number,
                           MAX_CHANNEL);
    }
    *channel = (int)number;
    return true;
}

static bool check_speaker(Import *import, const Speaker *speaker, int line)
{
    const Layout *found = import->found;
    const Vec first = found->speaker_count ? found->speakers[0].position : speaker->position;
    if (speaker->channel > MAX_CHANNEL) {
        return import_fail(import, line, NULL, "channel %d passes the limit of %d",
                           speaker->channel, MAX_CHANNEL);
    }
    if (!(vec_distance(speaker->position, first) <= MAX_LAYOUT_SPAN) ||
        !(vec_length(speaker->position) <= MAX_LAYOUT_COORDINATE)) {
        return import_fail(import, line, NULL,
                           "the array would be more than %g m across, so this looks like "
                           "millimetres or angles; use --scale 0.001, or in CSV a header such as "
                           "\"x (mm)\" or \"azimuth\"",
                           MAX_LAYOUT_SPAN);
    }
    if (!(speaker->gain_db <= MAX_GAIN_DB)) {
        return import_fail(import, line, NULL, "a gain of %g dB is out of range; use %g to %g",
                           speaker->gain_db, MIN_GAIN_DB, MAX_GAIN_DB);
    }
    return (speaker->delay_ms >= 0 && speaker->delay_ms <= MAX_TRIM_DELAY_MS) ||
           import_fail(import, line, NULL, "a delay of %g ms is out of range; use 0 to %g",
                       speaker->delay_ms, MAX_TRIM_DELAY_MS);
}

double import_round(double value)
{
    return round(value * 1e6) / 1e6;
}

Vec import_round_vector(Vec value)
{
    return (Vec){import_round(value.x), import_round(value.y), import_round(value.z)};
}

bool import_speaker(Import *import, Speaker speaker, bool subwoofer, int line)
{
    const ImportOptions *options = &import->options;
    const double scale = options->scaled && !import->in_metres ? options->scale : 1;
    speaker.position = vec_turn(vec_scale(speaker.position, scale), options->rotation);
    speaker.facing = vec_turn(speaker.facing, options->rotation);
    speaker.gain_db = fmax(speaker.gain_db, MIN_GAIN_DB);
    speaker.channel = speaker.channel ? speaker.channel : import->channel + 1;
    if (!check_speaker(import, &speaker, line)) {
        return false;
    }
    Speaker *added = (subwoofer ? layout_add_subwoofer : layout_add_speaker)(import->found);
    if (!added) {
        return import_fail(import, line, NULL, "past the limit of %d %s",
                           subwoofer ? MAX_SUBWOOFERS : MAX_SPEAKERS,
                           subwoofer ? "subwoofers" : "loudspeakers");
    }
    /* A venue may be many files, so each loudspeaker names its own. */
    const char *slash = strrchr(import->file, '/');
    text_clean(speaker.origin.key, sizeof speaker.origin.key, slash ? slash + 1 : import->file);
    speaker.origin.line = line;
    speaker.position = import_round_vector(speaker.position);
    speaker.facing = vec_unit(speaker.facing, (Vec){0});
    *added = speaker;
    if (speaker.channel > import->channel) {
        import->channel = speaker.channel;
    }
    return true;
}
