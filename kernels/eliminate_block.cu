// Bands of any width m: a block per frequency, with its window in shared memory or, where that is
// too small, in `fallback`.
//
// The window is a ring of m + 1 rows and columns, so nothing moves. It has a plane of real parts
// and one of imaginary parts; real frequencies need the second only in the last block.

#include "elimination.cuh"

struct Planes {
    double *re, *im;
    INLINE void get(int at, double& value) const { value = re[at]; }
    INLINE void get(int at, Complex& value) const { value = {re[at], im[at]}; }
    INLINE void set(int at, double value) const { re[at] = value; }
    INLINE void set(int at, Complex value) const { re[at] = value.re, im[at] = value.im; }
    template <class T>
    INLINE T read(int at) const {
        T value;
        get(at, value);
        return value;
    }
};

INLINE int wrapped(int index, int ring) { return index < ring ? index : index - ring; }

// Subtracts multiples of row `head` from the next `below` rows, which read it from `column`.
template <class T>
INLINE double update(Planes window, Planes column, int ring, int head, int below) {
    const T over = inverse(column.read<T>(0));
    double growth = 0.0;
    for (int i = 1 + threadIdx.x / WARP; i <= below; i += blockDim.x / WARP) {
        const T multiplier = column.read<T>(i) * over;
        growth = fmax(growth, size(multiplier));
        for (int j = 1 + threadIdx.x % WARP; j <= i; j += WARP) {
            const int at = wrapped(head + i, ring) * ring + wrapped(head + j, ring);
            window.set(at, minus_product(window.read<T>(at), multiplier, column.read<T>(j)));
        }
    }
    return growth;
}

extern "C" __global__ void __launch_bounds__(256, 2)
    eliminate_block(ELIMINATION_ARGUMENTS, int m, int in_shared, double* fallback) {
    extern __shared__ double memory[];
    __shared__ double largest[256 / WARP];
    const int ring = m + 1, plane = ring * (ring + 1);
    const Index own = blockIdx.x;
    double* const base = in_shared ? memory : fallback + own * 2 * plane;
    const Planes window = {base, base + plane};
    const Planes column = {base + ring * ring, base + plane + ring * ring};
    const Number omega = omegas[own];
    double growth = 0.0;
    int head = 0;
    const auto slot = [&](int i, int j) {
        return wrapped(head + i, ring) * ring + wrapped(head + j, ring);
    };

    for (int at = threadIdx.x; at < 2 * plane; at += blockDim.x) base[at] = 0.0;
    __syncthreads();
    for (int row = 0; row < interior; ++row, head = wrapped(head + 1, ring)) {
        for (int i = threadIdx.x; i <= m; i += blockDim.x) {
            const Number entry = window.read<Number>(slot(i, 0)) + (i ? 0.0 : 1.0);
            column.set(i, minus_product(entry, omega, band[Index(row) * (m + 2) + i]));
            window.set(slot(i, 0), Number(0.0));
        }
        __syncthreads();
        growth = fmax(growth, update<Number>(window, column, ring, head, m));
        __syncthreads();
    }

    for (int at = threadIdx.x; at < m * m; at += blockDim.x) {
        const int i = at / m, j = at % m;
        if (j > i) continue;
        const double t = band[Index(interior + j) * (m + 2) + i - j];
        const Complex entry = minus_product(window.read<Number>(slot(i, j)), omega, t) + metric[at];
        window.set(slot(i, j), i == j ? entry - shifts[i * count + own] : entry);
    }
    __syncthreads();
    for (int j = 0; j < m - 1; ++j) {
        for (int i = j + threadIdx.x; i < m; i += blockDim.x)
            column.set(i - j, window.read<Complex>(slot(i, j)));
        __syncthreads();
        const int pivot = wrapped(head + j, ring);
        growth = fmax(growth, update<Complex>(window, column, ring, pivot, m - 1 - j));
        __syncthreads();
    }

    // Back substitution, with the right-hand side in `column`.
    for (int i = threadIdx.x; i < m; i += blockDim.x) column.set(i, Complex(i == m - 1));
    __syncthreads();
    for (int i = m - 1; i >= 0; --i) {
        const Complex y = column.read<Complex>(i) / window.read<Complex>(slot(i, i));
        if (threadIdx.x == 0) out[i * count + own] = y;
        for (int j = threadIdx.x; j < i; j += blockDim.x)
            column.set(j, minus_product(column.read<Complex>(j), window.read<Complex>(slot(i, j)), y));
        __syncthreads();
    }
    growth = warp_max(growth);
    if (threadIdx.x % WARP == 0) largest[threadIdx.x / WARP] = growth;
    __syncthreads();
    if (threadIdx.x == 0) {
        for (int warp = 1; warp < int(blockDim.x) / WARP; ++warp) growth = fmax(growth, largest[warp]);
        growths[own] = growth;
    }
}
