#include "engine/send_faders.h"

static const double SETTLED = 1e-6;

void send_faders_change(SendFaders *faders, const Layout *layout, const Sends *sends,
                        const Moment *moment)
{
    const double now = (double)moment->frame;
    for (int i = 0; sends && i < layout->array_count; i++) {
        const ArraySend *send = sends_find(sends, layout->arrays[i].name);
        Glide *aim = &faders->aims[i];
        const Vec wanted = {send ? gain_from_db(send->db) - 1 : aim->to.x, 0, 0};
        if (moment->fresh) {
            *aim = glide_still(wanted);
            faders->first[i] = faders->value[i] = wanted.x;
        } else if (wanted.x != aim->to.x) {
            *aim = (Glide){glide_value(aim, now), wanted, now,
                           .length = sends->seconds * moment->rate};
        }
        faders->moving = true;
    }
}

void send_faders_run(SendFaders *faders, int64_t end, double pole, float offsets[MAX_ARRAYS])
{
    faders->moving = false;
    for (int i = 0; i < MAX_ARRAYS; i++) {
        const Glide *aim = &faders->aims[i];
        faders->first[i] += pole * (glide_value(aim, (double)end).x - faders->first[i]);
        faders->value[i] += pole * (faders->first[i] - faders->value[i]);
        if (fabs(aim->to.x - faders->first[i]) + fabs(aim->to.x - faders->value[i]) < SETTLED) {
            faders->first[i] = faders->value[i] = aim->to.x;
        } else {
            faders->moving = true;
        }
        offsets[i] = (float)faders->value[i];
    }
}
