#include "engine/filters.h"

#include "base/shared.h"
#include "model/bounds.h"

static void release(void *memory)
{
    Filters *filters = memory;
    for (int i = 0; i < filters->channels; i++) {
        response_free(filters->responses[i]);
    }
}

static bool add_response(Filters *filters, const FirSet *set, int channel, double rate)
{
    const float *taps = fir_set_channel(set, channel);
    size_t length = set->length;
    while (length > 0 && taps[length - 1] == 0) {
        length--;
    }
    if (length == 0) {
        return true;
    }
    Response *response = response_new(taps, length, set->rate, rate);
    filters->responses[channel - 1] = response;
    if (response && response_length(response) > filters->length) {
        filters->length = response_length(response);
    }
    return response;
}

Filters *filters_new(const FirSet *set, double rate, Error *error)
{
    const int channels = set ? set->channels : 0;
    Filters *filters = shared_new(sizeof *filters + sizeof(Response *) * channels, release);
    bool made = filters;
    if (made) {
        filters->channels = channels;
    }
    for (int channel = 1; made && channel <= channels; channel++) {
        made = add_response(filters, set, channel, rate);
        if (filters->length > MAX_FILTER_TAPS) {
            error_set(error, "at %g Hz it has %zu taps; the limit is %d", rate, filters->length,
                      MAX_FILTER_TAPS);
            shared_drop(filters);
            return NULL;
        }
    }
    if (!made) {
        error_set(error, "out of memory");
        shared_drop(filters);
        return NULL;
    }
    return filters;
}

bool filters_suit(int filter_count, int channels, const char *file, Error *error)
{
    return filter_count == channels ||
           error_at(error, file, 0, NULL,
                    "it has %d channels, but the layout has %d; make filters for this layout",
                    filter_count, channels);
}
