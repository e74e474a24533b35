// Contractions of the packed integrals R[offset, a, offset, b] with densities.

#include "complex.cuh"

// out[x, row] = sum over columns of R[row, column] pairs[x, column]. One warp per element.
extern "C" __global__ void direct(
    const double* __restrict__ integrals, const double* __restrict__ pairs, int columns, int batch,
    double* __restrict__ out) {
    const Index element = thread_index() / WARP;
    if (element >= Index(batch) * columns) return;
    const double* row = integrals + element % columns * columns;
    const double* density = pairs + element / columns * columns;
    double sum = 0.0;
    for (int column = threadIdx.x % WARP; column < columns; column += WARP)
        sum += row[column] * density[column];
    sum = warp_sum(sum);
    if (threadIdx.x % WARP == 0) out[element] = sum;
}

// out[x, a, b] = sum over c, d of (ac|bd) D[x, c, d]. One thread per element, b running fastest.
extern "C" __global__ void exchange(
    const double* __restrict__ integrals, const double* __restrict__ densities, int order, int n,
    int batch, double* __restrict__ out) {
    const Index at = thread_index();
    if (at >= Index(batch) * n * n) return;
    const int b = at % n, a = at / n % n;
    double sum = 0.0;
    for (int c = max(0, a - order + 1); c < min(n, a + order); ++c) {
        const double* row = integrals + (Index(abs(a - c)) * n + min(a, c)) * order * n;
        const double* density = densities + (at / n / n * n + c) * n;
        for (int d = b - order + 1; d < b + order; ++d)
            if (d >= 0 && d < n) sum += row[abs(b - d) * n + min(b, d)] * density[d];
    }
    out[at] = sum;
}
