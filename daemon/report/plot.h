/* The frame of a chart in SVG: its scales, grid and limits. Private to report/. */
#pragma once

#include "judge/verdict.h"
#include "model/panel.h"

#include <stdio.h>

/* The width of a full-page drawing, in its own units. */
enum { FIGURE_WIDTH = 920 };
enum { PLOT_LEFT = 66, PLOT_TOP = 8, PLOT_COLOURS = 5 };

struct plot {
    FILE *out;
    int right, bottom;  /* where the axes end */
    double first, last; /* the ends of the horizontal scale */
    enum unit unit;     /* of the vertical scale */
    double low, high;   /* its ends; exponents if it is logarithmic */
    bool logarithmic;
    double step; /* between its marks; 0 leaves that to plot_begin */
};

/* Widens a range, which begins as two NANs, to hold the value unless that is NAN too. */
void plot_include(struct range *range, double value);
/* Chooses the vertical scale, with some room around these values. */
void plot_fit(struct plot *plot, struct range values, bool may_be_logarithmic);
double plot_x(const struct plot *plot, double value);
/* A value off the scale stands at its end, and NAN at the bottom. */
double plot_y(const struct plot *plot, double value);
/* The least of 1, 2 and 5 times a power of ten that is not below `rough`. */
double plot_round_step(double rough);

/* Opens the drawing, with the vertical scale. `label` is for screen readers. */
void plot_begin(const struct plot *plot, const char *label);
/* One mark of the horizontal scale. */
void plot_tick(const struct plot *plot, double value, const char *text);
/* A dashed line for each bound of the limit, if it is on the scale, between these places. */
void plot_limit(const struct plot *plot, struct range limit, double from_x, double to_x);
/* Path data around the present place: a cross for a failure, a diamond for a doubt, else a dot. */
const char *plot_sign(enum verdict verdict);
/* Draws the axes, and closes the drawing. */
void plot_end(const struct plot *plot);
