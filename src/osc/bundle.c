#include "osc/bundle.h"

#include "formats/text.h"

#include <stdlib.h>
#include <string.h>

struct Effect {
    Effect *next;
    RunEffect *run;
    max_align_t data[];
};

void *bundle_add_effect(Bundle *bundle, RunEffect *run, size_t size)
{
    Effect *effect = malloc(sizeof *effect + size);
    if (!effect) {
        return NULL;
    }
    *effect = (Effect){.run = run};
    *(bundle->last_effect ? &bundle->last_effect->next : &bundle->effects) = effect;
    bundle->last_effect = effect;
    return effect->data;
}

void bundle_forget_effects(Bundle *bundle, Effect *kept)
{
    Effect **rest = kept ? &kept->next : &bundle->effects;
    while (*rest) {
        Effect *effect = *rest;
        *rest = effect->next;
        free(effect);
    }
    bundle->last_effect = kept;
}

void bundle_run_effects(Control *control, Bundle *bundle)
{
    for (const Effect *effect = bundle->effects; effect; effect = effect->next) {
        effect->run(control, &bundle->sender, effect->data);
    }
    bundle_forget_effects(bundle, NULL);
}

size_t bundle_bytes(const Bundle *bundle)
{
    size_t bytes = sizeof *bundle;
    for (size_t i = 0; i < bundle->count; i++) {
        bytes += sizeof(Slice) + bundle->slices[i].size;
    }
    return bytes;
}

Bundle *bundle_keep(Bundle *bundle)
{
    const size_t bytes = bundle_bytes(bundle);
    Bundle *kept = malloc(bytes);
    if (!kept) {
        return NULL;
    }
    Slice *slices = (Slice *)(kept + 1);
    uint8_t *space = (uint8_t *)(slices + bundle->count);
    for (size_t i = 0; i < bundle->count; i++) {
        const Slice *slice = &bundle->slices[i];
        slices[i] = (Slice){memcpy(space, slice->bytes, slice->size), slice->size, slice->due};
        space += slice->size;
    }
    *kept = *bundle;
    kept->slices = slices;
    kept->bytes = bytes;
    kept->next = NULL;
    bundle->jobs = NULL;
    return kept;
}

void bundle_free(Bundle *kept)
{
    bundle_forget_effects(kept, NULL);
    background_drop(&kept->jobs);
    free(kept);
}

void sender_describe(const Sender *sender, char *text)
{
    if (sender->name) {
        text_clean(text, PEER_TEXT_BYTES, sender->name);
    } else {
        endpoint_describe(&sender->peer.endpoint, text);
    }
}
