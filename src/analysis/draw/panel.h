/* A pair of axes on a figure. */
#pragma once

#include "analysis/draw/figure.h"

typedef struct {
    cairo_t *cr;
    double left, top, width, height;
    Range x, y; /* low is at the left and at the bottom */
    bool log_x;
    const char *x_label, *y_label;
    const char *caption; /* may be NULL */
} Panel;

Point panel_point(const Panel *panel, double x, double y);

/* Between these two, drawing stays inside the panel. The second adds frame, ticks and labels. */
void panel_begin(const Panel *panel);
void panel_end(const Panel *panel);

/* Faint lines at the ticks. */
void panel_rules(const Panel *panel);

void panel_image(const Panel *panel, const Grid *grid, const Scale *scale);

/* Covers the panel with paper, as thickly as the grid says: from 0 to 1. */
void panel_veil(const Panel *panel, const Grid *grid);

/* Right of the panel. `extent` is in shares of its height, from the top. */
void panel_colour_bar(const Panel *panel, const Scale *scale, Range extent);

#define WHOLE_HEIGHT ((Range){0, 1})
