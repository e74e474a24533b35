// Bands of any width: a warp per system and a lane per column, with the window in shared memory
// or, where that is too small, in `fallback`. Its rows and columns are rings, so nothing moves.

#include "banded_lu.cuh"

INLINE int wrapped(int index, int ring) { return index < ring ? index : index - ring; }

extern "C" __global__ void __launch_bounds__(32)
    banded_lu_warp(SYSTEM_ARGUMENTS, int m, int in_shared, Complex* fallback) {
    extern __shared__ Complex memory[];
    const Index own = blockIdx.x;
    const System system = {h, s, rhs, shifts, n, m, shifted, own, count, rhs_columns, zs[own]};
    const int lane = threadIdx.x, last = 2 * m + 1, line = last + 1;
    Complex* const window = in_shared ? memory : fallback + own * (m + 1) * line;
    Complex* const rows = upper + own * n * last;

    for (int at = lane; at < (m + 1) * line; at += WARP)
        window[at] = system.initial(at / line, at % line);
    __syncwarp();
    for (int j = 0, top = 0, left = 0; j < n; ++j) {
        int best = top;
        for (int i = 1; i <= m; ++i) {
            const int row = wrapped(top + i, m + 1);
            if (size(window[row * line + left]) > size(window[best * line + left])) best = row;
        }
        const Complex over = inverse(window[best * line + left]);
        // The pivot's place goes to the top row, and the top row's to the one that enters.
        for (int c = 1 + lane; c <= last; c += WARP) {
            const int column = c < last ? wrapped(left + c, last) : last;
            const Complex scaled = window[best * line + column] * over;
            rows[Index(j) * last + c - 1] = scaled;
            for (int i = 1; i <= m; ++i) {
                const int row = wrapped(top + i, m + 1), source = (row == best ? top : row) * line;
                window[row * line + column] =
                    minus_product(window[source + column], window[source + left], scaled);
            }
            window[top * line + column] = system.entry(j + m + 1, c < last ? c - 1 : last);
        }
        __syncwarp();
        for (int row = lane; row <= m; row += WARP)
            window[row * line + left] = row == top ? system.entry(j + m + 1, 2 * m) : Complex(0.0);
        top = wrapped(top + 1, m + 1), left = wrapped(left + 1, last);
        __syncwarp();
    }

    // Each row's right-hand side becomes its unknown.
    for (int j = n - 1; j >= 0; --j) {
        Complex* const row = rows + Index(j) * last;
        Complex sum = 0.0;
        for (int d = 1 + lane; d <= min(2 * m, n - 1 - j); d += WARP)
            sum = minus_product(sum, row[d - 1], row[d * last + last - 1]);
        sum = {warp_sum(sum.re), warp_sum(sum.im)};
        if (lane == 0) out[j * count + own] = row[last - 1] = row[last - 1] + sum;
        __syncwarp();
    }
}
