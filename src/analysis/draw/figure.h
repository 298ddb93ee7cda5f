/* A sheet with a heading and a note, and marks on it. Lengths are points from the top left. */
#pragma once

#include "analysis/draw/palette.h"
#include "analysis/plot.h"

#include <cairo.h>

enum {
    FIGURE_TOP = 92,    /* above the panels: the heading and their captions */
    FIGURE_BOTTOM = 80, /* below them: the x axis and the note */
    AXIS_WIDTH = 72,    /* left of a panel */
    BAR_WIDTH = 96,     /* right of a panel that has a colour bar */
};

typedef struct {
    double x, y;
} Point;

typedef enum { ALIGN_LEFT, ALIGN_CENTER, ALIGN_RIGHT } Align;

typedef struct {
    double size;
    Align align;
    bool bold, faint;
    bool upright; /* reads from the bottom up */
} TextStyle;

/* The heading is `title`, with the venue and the source under it. The note goes at the foot. A
 * failure while drawing is kept by Cairo, and reported by figure_close(). */
cairo_t *figure_open(const Plot *plot, double width, double height, const char *title,
                     const char *note);
bool figure_close(cairo_t *cr, const Plot *plot, Error *error);

void draw_colour(cairo_t *cr, Colour colour);

/* `at` is level with the middle of the digits. */
void draw_text(cairo_t *cr, Point at, TextStyle style, const char *text);
double text_width(cairo_t *cr, TextStyle style, const char *text);

/* With a true minus sign, and from 1000 on as "1k" if `kilo`. */
enum { NUMBER_BYTES = 32 };
void format_number(char text[NUMBER_BYTES], double value, bool kilo);

/* "(−1.5, 2)", to the centimetre, with z unless that is 0. */
typedef struct {
    char text[3 * NUMBER_BYTES + 8];
} PlaceText;

PlaceText format_place(Vec place);

void draw_line(cairo_t *cr, Point from, Point to, Colour colour, double width);
void draw_dashes(cairo_t *cr, Point from, Point to, Colour colour);
void draw_arrow(cairo_t *cr, Point from, Point to, Colour colour, double width);
void draw_dot(cairo_t *cr, Point at, double radius, Colour colour);
