/* Loudspeakers in plan, in the order in which someone turning to the left sees them. */
#pragma once

#include "model/layout.h"

typedef struct {
    Vec at; /* from the viewpoint, in plan */
    double angle;
    Speaker *speaker;
} Corner;

typedef struct {
    int count;
    Corner corners[MAX_SPEAKERS];
} Outline;

void outline_from(Outline *outline, const Layout *layout, Vec viewpoint);

/* Any index: the outline wraps round. */
const Corner *outline_at(const Outline *outline, int index);

/* From corner `index` to the next, in metres and in radians. */
double outline_edge(const Outline *outline, int index);
double outline_turn(const Outline *outline, int index);

/* The index of the widest turn. */
int outline_widest(const Outline *outline);

/* The polygon's centre of area, from the viewpoint. False if it has no area to speak of. */
bool outline_middle(const Outline *outline, Vec *middle);

/* How far the deepest corner lies inside the convex hull of the corners and the viewpoint. */
double outline_concavity(const Outline *outline, const Speaker **deepest);

/* The distance of `point` from the line through `from` and `to`; positive on its left. */
double outline_offset(Vec from, Vec to, Vec point);
