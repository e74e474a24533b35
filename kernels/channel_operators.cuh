// Operators on waves [row, channel], applied by all the threads of one block together.
// An operator is a sum of terms psi -> band psi matrix^T. HALF is the half-bandwidth.

#include "complex.cuh"

constexpr int DIAGONALS = 2 * HALF + 1;
constexpr int LARGEST_BLOCK = 256;

// The indices first <= i < end.
struct Span {
    int first, end;
    INLINE int size() const { return end - first; }
};

// Shares the rows and channels among the threads, channels fastest.
template <class Work>
INLINE void for_each_element(Span rows, Span channels, Work work) {
    const int width = channels.size(), count = rows.size() * width;
#pragma unroll 1
    for (int i = threadIdx.x; i < count; i += blockDim.x)
        work(rows.first + i / width, channels.first + i % width);
}

// Every thread gets the same sum, added in a fixed order. This is also a barrier.
INLINE double block_sum(double value) {
    __shared__ double of_warp[LARGEST_BLOCK / WARP];
    value = warp_sum(value);
    if (threadIdx.x % WARP == 0) of_warp[threadIdx.x / WARP] = value;
    __syncthreads();
    double sum = 0.0;
#pragma unroll 1
    for (unsigned warp = 0; warp < blockDim.x / WARP; ++warp) sum += of_warp[warp];
    __syncthreads();
    return sum;
}

INLINE Complex block_sum(Complex value) {
    const double real = block_sum(value.re);
    return {real, block_sum(value.im)};
}

INLINE Complex plus_product(Complex c, Complex a, double b) { return minus_product(c, a, -b); }
INLINE Complex conjugate(Complex a) { return {a.re, -a.im}; }

// Equally spaced arrays [row, channel].
struct Waves {
    Complex* start;
    Index spacing;
    INLINE Complex* operator[](int wave) const { return start + wave * spacing; }
    INLINE Waves from(int wave) const { return {(*this)[wave], spacing}; }
};

struct Operators {
    int rows, channels;
    const int* first_term;    // [operator + 1]
    const double* bands;      // [term, diagonal, row]
    const int* band_rows;     // [term, 2] outside which a band is zero
    const int* first_matrix;  // [term + 1]
    const int* first_entry;   // [matrix * channel + 1]: the matrices, stacked, by compressed rows
    const int* columns;       // [entry]
    const double* entries;    // [entry]
    Waves mixed;              // Work space, with HALF rows of zeros before and after each wave

    // Calls use(place, products) with each term's products with COUNT waves, in the channels
    // `wanted`. A term's matrices are summed with weight(wave, matrix). A barrier ends each term.
    template <int COUNT, class Weight, class Use>
    INLINE void apply(int which, Waves waves, Span wanted, Weight weight, Use use) const {
#pragma unroll 1
        for (int term = first_term[which]; term < first_term[which + 1]; ++term) {
            const Span nonzero = {band_rows[2 * term], band_rows[2 * term + 1]};
            const Span reached = {max(nonzero.first - HALF, 0), min(nonzero.end + HALF, rows)};
            for_each_element(reached, wanted, [&](int row, int channel) {
                mix<COUNT>(term, waves, row, channel, weight);
            });
            __syncthreads();  // all is mixed
            for_each_element(nonzero, wanted, [&](int row, int channel) {
                Complex products[COUNT];
                multiply_band<COUNT>(term, row, channel, products);
                use(row * channels + channel, products);
            });
            __syncthreads();  // the work space is free
        }
    }

    // The same for an operator with one matrix in each term, in all channels.
    template <int COUNT, class Use>
    INLINE void apply(int which, Waves waves, Use use) const {
        apply<COUNT>(which, waves, {0, channels}, [](int, int) { return 1.0; }, use);
    }

    // One element of mixed = wave matrix^T.
    template <int COUNT, class Weight>
    INLINE void mix(int term, Waves waves, int row, int channel, Weight weight) const {
        Complex sums[COUNT] = {};
#pragma unroll 1
        for (int matrix = first_matrix[term]; matrix < first_matrix[term + 1]; ++matrix) {
            const int* limits = first_entry + matrix * channels + channel;
            Complex parts[COUNT] = {};
#pragma unroll 2
            for (int entry = limits[0]; entry < limits[1]; ++entry) {
                const int place = row * channels + columns[entry];
#pragma unroll
                for (int j = 0; j < COUNT; ++j)
                    parts[j] = plus_product(parts[j], waves[j][place], entries[entry]);
            }
#pragma unroll
            for (int j = 0; j < COUNT; ++j)
                sums[j] = plus_product(sums[j], parts[j], weight(j, matrix - first_matrix[term]));
        }
#pragma unroll
        for (int j = 0; j < COUNT; ++j) mixed[j][row * channels + channel] = sums[j];
    }

    // One element of band mixed.
    template <int COUNT>
    INLINE void multiply_band(int term, int row, int channel, Complex* products) const {
        const double* band = bands + Index(term) * DIAGONALS * rows + row;
#pragma unroll
        for (int j = 0; j < COUNT; ++j) products[j] = 0.0;
#pragma unroll 5
        for (int d = 0; d < DIAGONALS; ++d) {
            const int place = (row + d - HALF) * channels + channel;
#pragma unroll
            for (int j = 0; j < COUNT; ++j)
                products[j] = plus_product(products[j], mixed[j][place], band[d * rows]);
        }
    }
};
