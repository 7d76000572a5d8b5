/* One cubature rule on one cell, in 1 to 15 dimensions. Implemented in fortran/dcuhre. */
#ifndef SINGINT_IR_RULE_H
#define SINGINT_IR_RULE_H

#include <stdbool.h>
#include <stdint.h>

/* DCUHRE's keys. One variable always gets the 21-point Kronrod rule. */
typedef enum rule_key {
    RULE_DEFAULT = 0,   /* the highest degree that the dimension has */
    RULE_DEGREE_13 = 1, /* 2-D only */
    RULE_DEGREE_11 = 2, /* 3-D only */
    RULE_DEGREE_9 = 3,
    RULE_DEGREE_7 = 4
} rule_key;

typedef struct cell_rule cell_rule;

/* What a rule makes of one component on one cell. Mirrors estimate_t in dcuhre_cell.f90. */
typedef struct rule_estimate {
    double integral;
    double error;     /* from the null rules alone; may be exactly zero */
    double magnitude; /* the rule on |f|, with the absolute values of its weights */
    double rounding;  /* what rounding of the nodes and values may add to the error */
    double noise;     /* an `error` up to this may be nothing but rounding */
    int axis;         /* from 0: where to halve the cell; -1 if no axis stands out */
    bool asymptotic;  /* the null rules fall off as they do for a smooth function */
} rule_estimate;

/* The number of points in a cell. */
int rule_size(int ndim, rule_key key);

/* NULL if memory ran out. A rule never changes, so threads may share it. */
cell_rule *rule_new(int ndim, rule_key key);

/* Accepts NULL. */
void rule_free(cell_rule *rule);

/* Writes coordinate k of the cell's point i to x[k * stride + i]. Point 0 is the centre. */
void rule_place(const cell_rule *rule, const double *centre, const double *half_widths,
                int64_t stride, double *x);

/* Reduces the values of one component, which lie side by side in the order of the points. */
void rule_reduce(const cell_rule *rule, const double *centre, const double *half_widths,
                 const double *values, rule_estimate *estimate);

#endif
