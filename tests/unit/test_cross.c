/* The pure parts of the method cross, on inputs whose answers are known. */
#include <stdlib.h>

#include "base/random.h"
#include "check.h"
#include "methods/cross/order.h"
#include "numerics/legendre.h"
#include "numerics/linear.h"

static void test_legendre(void) {
    legendre_rule rule;
    double samples[GAUSS_NODES], parts[GAUSS_NODES];
    legendre_build(&rule);
    for (int degree = 0; degree < GAUSS_NODES; degree++) {
        for (int i = 0; i < GAUSS_NODES; i++)
            samples[i] = pow(rule.node[i], degree);
        CHECK_CLOSE(dot_product(GAUSS_NODES, rule.weight, samples), 1.0 / (degree + 1), 1e-14);
        legendre_weights(&rule, -0.75, parts);
        CHECK_CLOSE(dot_product(GAUSS_NODES, parts, samples), 1 / (degree + 0.25), 1e-12);
        legendre_cardinals(&rule, 0.9, parts);
        CHECK_CLOSE(dot_product(GAUSS_NODES, parts, samples), pow(0.9, degree), 1e-14);
        legendre_cardinals(&rule, rule.node[3], parts);
        CHECK(dot_product(GAUSS_NODES, parts, samples) == samples[3]);
        CHECK((legendre_tail(&rule, samples) < 1e-12) == (degree < GAUSS_NODES - 2));
    }
}

static void test_bordered_lu(void) {
    enum { ORDER = 20 };
    double matrix[ORDER][ORDER], transposed[ORDER][ORDER], known[ORDER], b[ORDER], c[ORDER];
    random_stream random = random_start(1, 0);
    for (int i = 0; i < ORDER; i++) {
        known[i] = i - 7;
        for (int j = 0; j < ORDER; j++)
            transposed[j][i] = matrix[i][j] = random_uniform(&random) + ORDER * (i == j);
    }
    bordered_lu lu = {0};
    for (int n = 1; n <= ORDER; n++) {
        CHECK(lu_border(&lu, matrix[n - 1], transposed[n - 1], matrix[n - 1][n - 1]) == LU_GROWN);
        for (int i = 0; i < n; i++) {
            b[i] = dot_product(n, matrix[i], known);
            c[i] = dot_product(n, transposed[i], known);
        }
        lu_solve(&lu, b);
        lu_solve_transposed(&lu, c);
        for (int i = 0; i < n; i++)
            CHECK(fabs(b[i] - known[i]) < 1e-12 && fabs(c[i] - known[i]) < 1e-12);
    }
    CHECK(lu_border(&lu, matrix[0], transposed[0], matrix[0][0]) == LU_SINGULAR);
    CHECK(lu.order == ORDER);
    free(lu.packed.data);
}

static void test_order(void) {
    enum { NDIM = 8 };
    static const int CHAIN[NDIM] = {3, 7, 0, 5, 1, 6, 2, 4};
    couplings couplings = {0};
    int order[NDIM];
    order_arrange(&couplings, NDIM, order);
    for (int i = 0; i < NDIM; i++)
        CHECK(order[i] == i);
    for (int i = 1; i < NDIM; i++)
        couplings.between[CHAIN[i]][CHAIN[i - 1]] = couplings.between[CHAIN[i - 1]][CHAIN[i]] = 1;
    order_arrange(&couplings, NDIM, order);
    for (int i = 1; i < NDIM; i++)
        CHECK(couplings.between[order[i]][order[i - 1]] == 1);
}

int main(void) {
    test_legendre();
    test_bordered_lu();
    test_order();
    return check_status();
}
