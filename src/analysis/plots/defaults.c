#include "analysis/plots/defaults.h"

double default_frequency(const Plot *plot, double limit)
{
    static const double centres[] = {1000, 800, 630, 500, 400, 315, 250, 200, 160, 125, 100};
    if (plot->frequency > 0) {
        return plot->frequency;
    }
    const double highest = fmin(0.65 * plot->ideal.layout->geometry.aliasing_hz, limit);
    size_t i = 0;
    while (i + 1 < sizeof centres / sizeof *centres && centres[i] > highest) {
        i++;
    }
    return centres[i];
}

void default_row(const Plot *plot, Vec ends[2])
{
    const Layout *layout = plot->ideal.layout;
    const Geometry *geometry = &layout->geometry;
    const Vec middle = {layout->reference.x, layout->reference.y, plot->height};
    const Vec travel = ideal_travel(&plot->ideal, middle);
    const Vec along = vec_unit((Vec){-travel.y, travel.x, 0}, (Vec){1, 0, 0});
    const double reach = fmax(0.7 * geometry->nearest, 0.1);
    ends[0] = vec_sub(middle, vec_scale(along, reach));
    ends[1] = vec_add(middle, vec_scale(along, reach));
}
