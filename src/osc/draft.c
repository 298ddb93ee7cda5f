#include "osc/draft.h"

#include <string.h>

void draft_reset(Draft *draft, Show *show)
{
    draft->show = show;
    draft->count = 0;
    draft->has_groups = false;
    draft->has_acoustics = false;
    memset(draft->has_source, 0, sizeof draft->has_source);
}

DraftSource *draft_source(Draft *draft, int id)
{
    DraftSource *copy = &draft->sources[id - 1];
    if (!draft->has_source[id - 1]) {
        const SceneSource *entry = &draft->show->scene->sources[id - 1];
        *copy = (DraftSource){entry->source, entry->placed, draft->show->memory[id - 1]};
        if (entry->path) {
            copy->source.position = show_position(draft->show, id);
        }
        draft->has_source[id - 1] = true;
    }
    return copy;
}

Groups *draft_groups(Draft *draft)
{
    if (!draft->has_groups) {
        draft->groups = draft->show->groups;
        draft->has_groups = true;
    }
    return &draft->groups;
}

Acoustics *draft_acoustics(Draft *draft)
{
    if (!draft->has_acoustics) {
        draft->acoustics = draft->show->scene->acoustics;
        draft->has_acoustics = true;
    }
    return &draft->acoustics;
}

void draft_follow(Draft *draft, const Change *change)
{
    if (change->kind == CHANGE_SOURCE) {
        DraftSource *copy = draft_source(draft, change->index);
        source_set(&copy->source, change->key, change->value);
        copy->placed = copy->placed || change->key == KEY_POSITION;
    }
}

bool draft_add(Draft *draft, const Change *change)
{
    if (draft->count == DRAFT_CHANGES) {
        return false;
    }
    draft->changes[draft->count++] = *change;
    draft_follow(draft, change);
    return true;
}

void draft_keep(const Draft *draft)
{
    Show *show = draft->show;
    for (int i = 0; i < show->source_count; i++) {
        if (draft->has_source[i]) {
            show->revision += show->memory[i].adm_dmax != draft->sources[i].memory.adm_dmax;
            show->memory[i] = draft->sources[i].memory;
        }
    }
    if (draft->has_groups) {
        show->groups = draft->groups;
        show->revision++;
    }
    if (draft->has_acoustics) {
        show_set_acoustics(show, &draft->acoustics);
    }
}
