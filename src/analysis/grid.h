/* Values at the centres of equal cells that fill a rectangle. */
#pragma once

#include <stddef.h>

typedef struct {
    double low, high;
} Range;

typedef struct {
    Range x, y;
    int columns, rows;
    float values[]; /* row by row, from low y; NaN where there is none */
} Grid;

/* Zeroed, for free(). NULL without memory. */
Grid *grid_new(Range x, Range y, int columns, int rows);

/* The same with cells as square as may be, and `cells` of them along the longer side. */
Grid *grid_new_square(Range x, Range y, int cells);

static inline double range_size(Range range)
{
    return range.high - range.low;
}

static inline double range_at(Range range, double share)
{
    return range.low + share * range_size(range);
}

static inline double range_share(Range range, double value)
{
    return (value - range.low) / range_size(range);
}

static inline int grid_cells(const Grid *grid)
{
    return grid->columns * grid->rows;
}

static inline double grid_x(const Grid *grid, int cell)
{
    return range_at(grid->x, (cell % grid->columns + 0.5) / grid->columns);
}

static inline double grid_y(const Grid *grid, int cell)
{
    const int row = cell / grid->columns;
    return range_at(grid->y, (row + 0.5) / grid->rows);
}
