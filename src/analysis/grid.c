#include "analysis/grid.h"

#include <math.h>
#include <stdlib.h>

Grid *grid_new(Range x, Range y, int columns, int rows)
{
    Grid *grid = calloc(1, sizeof *grid + (size_t)columns * rows * sizeof *grid->values);
    if (grid) {
        *grid = (Grid){x, y, columns, rows};
    }
    return grid;
}

Grid *grid_new_square(Range x, Range y, int cells)
{
    const double side = fmax(range_size(x), range_size(y)) / cells;
    return grid_new(x, y, (int)fmax(round(range_size(x) / side), 1),
                    (int)fmax(round(range_size(y) / side), 1));
}
