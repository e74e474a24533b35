// The Sternheimer solve (H - omega T - diag(0, ..., 0, shift)) y = (0, ..., 0, 1), unpivoted.
//
// band[row, M + 2] and metric[M, M] are a Pencil of gpuspec/backend/problems.py, with `interior`
// rows above the last M. shifts and out are [M, count], and growths gets the largest multipliers.
// A window holds what the eliminated rows have added to the next M. NUMBER is the type of omega.

#include "complex.cuh"

typedef NUMBER Number;

#define ELIMINATION_ARGUMENTS                                                                \
    const double *__restrict__ band, const double *__restrict__ metric, int interior,        \
        const Number *__restrict__ omegas, const Complex *__restrict__ shifts, Index count,  \
        Complex *__restrict__ out, double *__restrict__ growths

#define TILE 64

// Brings the next rows of the band into shared memory, for all frequencies of the block.
template <int SIZE>
INLINE int load_tile(double (&tile)[SIZE], const double* band, int first, int interior) {
    const int rows = min(TILE, interior - first), stride = SIZE / TILE;
    __syncthreads();
    for (int at = threadIdx.x; at < rows * stride; at += blockDim.x)
        tile[at] = band[Index(first) * stride + at];
    __syncthreads();
    return rows;
}
