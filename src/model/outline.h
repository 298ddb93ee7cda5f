/* Loudspeakers in plan, in the order in which someone turning to the left sees them. */
#pragma once

#include "model/layout.h"
#include "model/units.h"

typedef struct {
    Vec at; /* from the viewpoint, in plan */
    double angle;
    Speaker *speaker;
} OutlineCorner;

typedef struct {
    int count;
    OutlineCorner corners[MAX_SPEAKERS];
} Outline;

/* The plan is the array's own plane if its geometry is tilted. */
void outline_from(Outline *outline, const LayoutArray *array, Vec viewpoint);

/* Any index: the outline wraps round. */
const OutlineCorner *outline_at(const Outline *outline, int index);

/* From corner `index` to the next, in metres and in radians. */
double outline_edge(const Outline *outline, int index);
double outline_turn(const Outline *outline, int index);

/* The index of the widest turn. */
int outline_widest(const Outline *outline);

/* Whether the loudspeakers stand all round the viewpoint. */
bool outline_is_closed(const Outline *outline);

/* The polygon's centre of area, from the viewpoint. False if it has no area to speak of. */
bool outline_middle(const Outline *outline, Vec *middle);

/* How far the deepest corner lies inside the convex hull of the corners and the viewpoint. */
double outline_concavity(const Outline *outline, const Speaker **deepest);

/* The distance of `point` from the line through `from` and `to`; positive on its left. */
double outline_offset(Vec from, Vec to, Vec point);
