// Narrow bands: a thread per system, with the window in registers. Systems run fastest in `upper`.

#include "banded_lu.cuh"

constexpr int LAST = 2 * M + 1;

extern "C" __global__ void __launch_bounds__(64, 4) banded_lu_thread(SYSTEM_ARGUMENTS) {
    const Index own = thread_index();
    if (own >= count) return;
    const System system = {h, s, rhs, shifts, n, M, shifted, own, count, rhs_columns, zs[own]};
    Complex window[M + 1][LAST + 1];
#pragma unroll
    for (int i = 0; i <= M; ++i)
#pragma unroll
        for (int c = 0; c <= LAST; ++c) window[i][c] = system.initial(i, c);

    for (int j = 0; j < n; ++j) {
#pragma unroll
        for (int i = 1; i <= M; ++i) {
            const bool larger = size(window[i][0]) > size(window[0][0]);
#pragma unroll
            for (int c = 0; c <= LAST; ++c) {
                const Complex top = window[0][c], other = window[i][c];
                window[0][c] = larger ? other : top;
                window[i][c] = larger ? top : other;
            }
        }
        const Complex over = inverse(window[0][0]);
        Complex factors[M + 1];
#pragma unroll
        for (int i = 1; i <= M; ++i) factors[i] = window[i][0];
#pragma unroll
        for (int c = 1; c <= LAST; ++c) {
            const Complex scaled = window[0][c] * over;
            upper[(Index(j) * LAST + c - 1) * count + own] = scaled;
#pragma unroll
            for (int i = 1; i <= M; ++i) {
                if (c == LAST) window[i - 1][c - 1] = 0.0;
                window[i - 1][c - (c < LAST)] = minus_product(window[i][c], factors[i], scaled);
            }
        }
#pragma unroll
        for (int c = 0; c <= LAST; ++c) window[M][c] = system.entry(j + M + 1, c);
    }

    Complex x[LAST] = {};
    for (int j = n - 1; j >= 0; --j) {
        const Complex* row = upper + Index(j) * LAST * count + own;
        Complex value = row[(LAST - 1) * count];
#pragma unroll
        for (int d = LAST - 1; d > 0; --d) {
            x[d] = x[d - 1];
            value = minus_product(value, row[(d - 1) * count], x[d]);
        }
        out[j * count + own] = x[0] = value;
    }
}
