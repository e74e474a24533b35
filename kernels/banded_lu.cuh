// (H - z S - diag(0, ..., 0, shift)) x = rhs for a batch of z, by LU with partial pivoting.
//
// h and s are [n, 2m + 1] by rows, shifts is [shifted, count], rhs is [n, rhs_columns] with one
// column or `count`, and out is [n, count]. `upper` is room for n (2m + 1) numbers per system.
// A window holds the m + 1 rows that can be the next pivot, each with its right-hand side last.

#include "complex.cuh"

#define SYSTEM_ARGUMENTS                                                                       \
    const double *__restrict__ h, const double *__restrict__ s, int n,                         \
        const Complex *__restrict__ zs, Index count, const Complex *__restrict__ rhs,          \
        Index rhs_columns, const Complex *__restrict__ shifts, int shifted, Complex *upper,    \
        Complex *__restrict__ out

struct System {
    const double *h, *s;
    const Complex *rhs, *shifts;
    int n, m, shifted;
    Index own, count, rhs_columns;
    Complex z;

    // Entry d of a row of the band; d = 2m + 1 is the right-hand side. Zero below the matrix.
    INLINE Complex entry(int row, int d) const {
        if (row >= n) return 0.0;
        if (d == 2 * m + 1) return rhs[row * rhs_columns + (rhs_columns > 1 ? own : 0)];
        const Index at = Index(row) * (2 * m + 1) + d;
        const Complex value = minus_product(Complex(h[at]), z, s[at]);
        const int tail = row - n + shifted;
        return d == m && tail >= 0 ? value - shifts[tail * count + own] : value;
    }

    // The window before the first step, whose rows start left of column 0.
    INLINE Complex initial(int row, int column) const {
        if (column == 2 * m + 1) return entry(row, column);
        return column <= m + row ? entry(row, column + m - row) : Complex(0.0);
    }
};
