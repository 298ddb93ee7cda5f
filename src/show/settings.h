/* A table with the latest change to each setting, from which its value at any time follows. Times
 * are seconds, by any one clock. */
#pragma once

#include "model/change.h"

typedef struct {
    Change change; /* with `from` filled in; the table holds its data */
    double start;  /* when it took effect */
    bool used;     /* it has been set, and does not merely have its default */
} Setting;

typedef struct {
    int sources, channels;
    Setting *slots;
    int *used; /* the slots, in the order in which they were first set */
    int used_count;
} Settings;

/* Release it even if this fails. */
bool settings_init(Settings *settings, int sources, int channels);
void settings_release(Settings *settings);

/* `which` names a setting of the table by its kind, index and key. */
int settings_slot(const Settings *settings, const Change *which);
Setting settings_get(const Settings *settings, const Change *which);
/* Sends are merged with those that the source has. */
void settings_set(Settings *settings, const Change *change, double time);

/* Seconds of its glide, path, sound or events that have passed. */
double setting_elapsed(const Setting *setting, double time);

bool setting_is_gliding(const Setting *setting, double time);

/* How far it has come on its glide or path, as a change would give that value. */
Vec setting_present(const Setting *setting, double time);

/* The change that takes something new to where the setting is, and on from there. */
Change setting_resume(const Setting *setting, double time);
