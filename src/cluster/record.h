/* The structs that travel, as lists of checked numbers. Real-time safe. */
#pragma once

#include "engine/role.h"

enum { RECORD_VALUES = 32 };

/* Each value is a double or a pair of floats, compared and sent by its bits. */
typedef struct {
    uint64_t bits[RECORD_VALUES];
} Record;

/* The last change of each kind to one loudspeaker, in the order of ChangeKind. */
enum { SPEAKER_KINDS = CHANGE_SPEAKER_TEST - CHANGE_SPEAKER_GAIN_DB + 1 };
typedef struct {
    double values[SPEAKER_KINDS];
    int64_t frames[SPEAKER_KINDS];
} SpeakerSettings;

typedef struct Form Form;
extern const Form form_fader, form_acoustics, form_source, form_speaker, form_array;

/* `from` and `to` are the form's struct. Unpack only what is valid. */
void record_pack(const Form *form, const void *from, Record *record);
bool record_is_valid(const Form *form, const Record *record);
void record_unpack(const Form *form, const Record *record, void *to);
