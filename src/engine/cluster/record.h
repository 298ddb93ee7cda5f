/* The structs that travel, as lists of checked numbers. Real-time safe. */
#pragma once

#include "drive/drive.h"
#include "engine/outputs.h"

enum { RECORD_VALUES = 32 };

/* Each value is a double, compared and sent by its bits. */
typedef struct {
    uint64_t bits[RECORD_VALUES];
} Record;

/* Of one source. */
typedef struct {
    Pose pose;
    int beams; /* that the leader gives it; 0 if it sleeps or is about to change */
} Part;

/* The last change of each kind to one loudspeaker, in the order of ChangeKind. */
enum { DESK_KINDS = CHANGE_SPEAKER_TEST - CHANGE_SPEAKER_GAIN_DB + 1 };
typedef struct {
    double values[DESK_KINDS];
    int64_t frames[DESK_KINDS];
} DeskSettings;

typedef struct Form Form;
extern const Form form_fader, form_acoustics, form_part, form_desk;

/* `from` and `to` are the form's struct. Unpack only what is valid. */
void record_pack(const Form *form, const void *from, Record *record);
bool record_is_valid(const Form *form, const Record *record);
void record_unpack(const Form *form, const Record *record, void *to);
