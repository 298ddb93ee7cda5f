#include "model/diaphragm.h"

/* A rhombus is one block smeared over another. With their widths in this ratio, the first zero of
 * the narrower falls on the first side lobe of the wider (fig. 3.8). */
static const double RHOMBUS_RATIO = 1.43;

Diaphragm diaphragm_of(const Layout *layout, const LayoutArray *array)
{
    /* The spacing of a sparse array says nothing about the size of its loudspeakers. */
    const double side_by_side = array->geometry.sparse ? 0 : array->geometry.spacing;
    const double half = (layout->speaker_width > 0 ? layout->speaker_width : side_by_side) / 2;
    return (Diaphragm){{layout->diaphragm == DIAPHRAGM_POINT ? 0 : half,
                        layout->diaphragm == DIAPHRAGM_RHOMBIC ? RHOMBUS_RATIO * half : 0}};
}

static double sinc(double x)
{
    return x == 0 ? 1 : sin(x) / x;
}

double diaphragm_factor(Diaphragm diaphragm, Vec normal, Vec travel, double wavenumber)
{
    const double along = wavenumber * vec_cross(normal, travel).z;
    return sinc(along * diaphragm.half_widths[0]) * sinc(along * diaphragm.half_widths[1]);
}
