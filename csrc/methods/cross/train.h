/* A tensor train in skeleton form, with a basis of fibres for each axis (the extended train of
 * Stroessner, Sun and Kressner, 2024):
 *   f(x) ~ C_0(x) P_1^-1 C_1(x) P_2^-1 ... C_ndim(component)
 * Site k holds the index order[k]. Bond k parts the indices of the sites before k from the rest.
 * That makes the tensor a matrix, and P_k is its crossing of the bond's pivot rows and columns.
 * Core C_k holds the entries that join a row of bond k to a column of bond k + 1. Its axis runs
 * only over the nodes of its basis, whose fibres interpolate between them.
 *
 * Pivots are points and not places in a grid, so a mesh may be refined at any time. */
#ifndef SINGINT_CROSS_TRAIN_H
#define SINGINT_CROSS_TRAIN_H

#include "base/random.h"
#include "methods/cross/block.h"
#include "methods/cross/mesh.h"
#include "methods/cross/tensor.h"
#include "numerics/linear.h"

enum { MOST_RANK = 512, MOST_FIBRES = 192 };

/* The cross approximation of one unfolding. A pivot gives both a row and a column. */
typedef struct skeleton {
    ARRAY_OF(entry) pivots;
    bordered_lu crossing;
    bool is_settled; /* it has found no pivot, and its neighbours have not grown since */
    int next_witness;
} skeleton;

typedef struct basis {
    skeleton skeleton; /* its rows are the nodes, and its columns the fibres */
    mesh mesh;
    block samples; /* [panel][fibre][sample] */
} basis;

typedef struct train {
    tensor *tensor;
    int ndim;
    legendre_rule rule;
    int order[MOST_INDICES];
    index_set before[MOST_INDICES + 1];  /* the indices of the sites before each bond */
    skeleton bonds[MOST_INDICES + 1];    /* the first and the last keep their one pivot */
    basis bases[SINGINT_MAX_DIMENSIONS]; /* by axis */
    block cores[MOST_INDICES];           /* [row][node][column] */
    double *component_weights;           /* at most 1, for the tightest tolerance */

    /* Of the growth in progress. Sizes are weighted, and so compare as parts of the integral. */
    double accuracy, largest; /* a pivot is taken if its residual exceeds their product */
    int64_t last_eval;
    const entry *witnesses; /* where the whole train was found to be wrong, worst first */
    int nwitnesses;
    random_stream random;
    buffer scratch;
} train;

/* Starts with no pivot, which stands for zero. Call train_free even if this fails. */
singint_status train_init(train *train, tensor *tensor);
void train_free(train *train);

/* Makes the meshes anew for the tensor's chart. There must be no pivot yet. */
void train_lay_meshes(train *train);

/* Makes it the train of rank one through an entry that is not zero. */
singint_status train_start(train *train, const int *order, const entry *pivot);

static inline int train_rank(const train *train, int bond) {
    return (int)train->bonds[bond].pivots.count;
}

static inline bool train_is_empty(const train *train) {
    return train_rank(train, 0) == 0;
}

/* The component has no basis: all its values are nodes. */
static inline int train_nodes(const train *train, int site) {
    return site < train->ndim ? (int)train->bases[train->order[site]].skeleton.pivots.count
                              : train->tensor->run->ncomp;
}

static inline double train_node(const train *train, int site, int node) {
    const int index = train->order[site];
    return site < train->ndim ? train->bases[index].skeleton.pivots.items[node].at[index] : node;
}

static inline index_set train_all_indices(const train *train) {
    return (2u << train->ndim) - 1;
}

/* The entry that joins a row of the bond before a site to a column of the bond after it. */
entry train_entry(const train *train, int site, int row, double at, int column);

/* The product of the weights of the indices in `set`. */
double train_weight(const train *train, const entry *entry, index_set set);

static inline double train_threshold(const train *train) {
    return train->accuracy * train->largest;
}

/* The numbers in the cores, which are also the products that one value takes. */
int64_t train_size(const train *train);

/* The next of the witnesses for a skeleton to try. Each skeleton goes through them in a cycle. */
const entry *train_next_witness(const train *train, skeleton *skeleton);

/* One of `count`, more often a late one: new pivots bring the rows that are least known. */
int train_pick(train *train, int count);

/* Borders the crossing and lists the pivot. `is_added` is false if that is lost in rounding. */
singint_status skeleton_add(skeleton *skeleton, const entry *pivot, const double *row,
                            const double *column, bool *is_added);

#endif
