#include "daemon/deck.h"

#include <stdlib.h>
#include <string.h>

static bool allocate(Deck *deck)
{
    const size_t channels = deck->info.channels;
    deck->outputs = calloc(channels, sizeof *deck->outputs);
    deck->buffers = calloc(channels, sizeof *deck->buffers);
    deck->targets = calloc(channels, sizeof *deck->targets);
    deck->scratch = calloc(channels * CHUNK_FRAMES, sizeof *deck->scratch);
    return deck->outputs && deck->buffers && deck->targets && deck->scratch;
}

Deck *deck_new(const Setup *setup, double rate, int priority, Error *error)
{
    const Config *config = &setup->config;
    const EngineOptions options = {
        .rate = rate,
        .sources = config->sources,
        .first_channel = config->first_channel,
        .last_channel = config->last_channel,
        .threads = config->threads,
        .priority = priority,
        .ceiling_db = config->ceiling_db,
        .kernel = *config->kernel ? config->kernel : NULL,
    };
    Engine *engine = engine_new(setup->layout, &options, error);
    if (!engine) {
        return NULL;
    }
    Deck *deck = calloc(1, sizeof *deck);
    if (deck) {
        deck->engine = engine;
        deck->info = *engine_info(engine);
        deck->origin = NAN;
        if (allocate(deck)) {
            return deck;
        }
        deck_free(deck);
    } else {
        engine_free(engine);
    }
    error_set(error, "out of memory");
    return NULL;
}

void deck_free(Deck *deck)
{
    if (deck) {
        engine_free(deck->engine);
        free(deck->outputs);
        free(deck->buffers);
        free(deck->targets);
        free(deck->scratch);
        free(deck);
    }
}
