#include "analysis/field.h"

#include "model/diaphragm.h"

#include <stdlib.h>

/* No loudspeaker is a true point, and a seat may fall exactly on one. */
static const double speaker_radius = 0.02;

/* e^(-j angle). The angle is reduced in double precision, so that the fast sine is enough. */
static double complex lag(double angle)
{
    const double turns = angle / (2 * M_PI);
    const float reduced = (float)(2 * M_PI * (turns - (double)(long)turns));
    return cosf(reduced) - sinf(reduced) * I;
}

/* The layout's model holds for the array; subwoofers are monopoles. A dipole and a column are
 * taken in their far fields, and as equalised to be flat. */
double complex field_radiation(const Layout *layout, const Speaker *speaker, bool subwoofer,
                               double wavenumber, Vec point)
{
    const SpeakerModel model = subwoofer ? MODEL_MONOPOLE : layout->model;
    const Vec offset = vec_sub(point, speaker->position);
    const double distance = vec_length(offset);
    const double spread = distance > speaker_radius ? distance : speaker_radius;
    const double complex wave = lag(wavenumber * distance) / spread;
    if (!subwoofer && layout->diaphragm != DIAPHRAGM_POINT) {
        const Diaphragm diaphragm = diaphragm_of(layout, &layout->arrays[speaker->array]);
        return wave * diaphragm_factor(diaphragm, speaker->normal, vec_scale(offset, 1 / spread),
                                       wavenumber);
    }
    switch (model) {
    case MODEL_DIPOLE:
        return wave * (vec_dot(offset, speaker->normal) / spread);
    case MODEL_LINE:
        return wave * sqrt(spread);
    default:
        return wave;
    }
}

Field *field_new(const Feeds *feeds)
{
    Field *field = calloc(1, sizeof *field);
    if (!field) {
        return NULL;
    }
    field->feeds = feeds;
    field->drive = calloc(feeds->count, sizeof *field->drive);
    field->phasors = calloc(feeds->longest, sizeof *field->phasors);
    if (!field->drive || !field->phasors) {
        field_free(field);
        return NULL;
    }
    return field;
}

void field_free(Field *field)
{
    if (field) {
        free(field->drive);
        free(field->phasors);
        free(field);
    }
}

void field_tune(Field *field, double frequency)
{
    const Feeds *feeds = field->feeds;
    const double omega = 2 * M_PI * frequency;
    field->wavenumber = omega / feeds->layout->speed_of_sound;
    for (size_t n = 0; n < feeds->longest; n++) {
        field->phasors[n] = lag(omega * (double)n / feeds->rate);
    }
    for (int i = 0; i < feeds->count; i++) {
        const Feed *feed = &feeds->feeds[i];
        double complex sum = 0;
        for (size_t n = 0; n < feed->length; n++) {
            sum += feed->taps[n] * field->phasors[n];
        }
        field->drive[i] = sum * lag(omega * feed->start);
    }
}

double complex field_pressure(const Field *field, Vec point)
{
    const Layout *layout = field->feeds->layout;
    double complex sum = 0;
    for (int i = 0; i < field->feeds->count; i++) {
        const Feed *feed = &field->feeds->feeds[i];
        sum += field->drive[i] * field_radiation(layout, feed->speaker,
                                                 feed->index >= layout->speaker_count,
                                                 field->wavenumber, point);
    }
    return sum;
}

/* As a probe with two microphones measures it, which holds however the loudspeakers radiate. */
Vec field_intensity(const Field *field, Vec point)
{
    const double step_radians = 0.005;
    const double step = step_radians / field->wavenumber;
    const double complex here = conj(field_pressure(field, point));
    const Vec flow = {
        cimag(here * field_pressure(field, vec_add(point, (Vec){step, 0, 0}))),
        cimag(here * field_pressure(field, vec_add(point, (Vec){0, step, 0}))),
        cimag(here * field_pressure(field, vec_add(point, (Vec){0, 0, step}))),
    };
    return vec_scale(flow, -1 / step_radians);
}
