// Bands up to 32 wide: a warp per frequency, with one row of the window in each lane's registers.
//
// Rows stay in their lanes. Each step moves a row one place up and its entries one register left;
// the lane of the pivot row takes the row that enters. By symmetry the pivot row is the first
// column, which the lanes share through shared memory.

#include "elimination.cuh"

constexpr int WARPS = 4;

extern "C" __global__ void __launch_bounds__(128, 2) eliminate_warp(ELIMINATION_ARGUMENTS) {
    __shared__ double tile[TILE * (M + 2)];
    __shared__ Number columns[WARPS][M + 1];
    __shared__ Complex corner_columns[WARPS][2 * M];
    const int warp = threadIdx.x / WARP, lane = threadIdx.x % WARP;
    const Index own = min(thread_index() / WARP, count - 1);  // spare warps only keep the barriers
    const bool used = lane < M;
    const Number omega = omegas[own];
    Number window[M] = {};
    int place = used ? lane : 0;
    double growth = 0.0;

    for (int first = 0; first < interior; first += TILE) {
        const int rows = load_tile(tile, band, first, interior);
        for (const double* row = tile; row < tile + rows * (M + 2); row += M + 2) {
            const bool enters = place == 0;
            if (enters) place = M;
            const Number entry = minus_product(enters ? Number(0.0) : window[0], omega, row[place]);
            if (used) columns[warp][place] = entry;
            if (used && enters) columns[warp][0] = minus_product(window[0] + 1.0, omega, row[0]);
            __syncwarp();
            const Number multiplier = entry * inverse(columns[warp][0]);
            if (used) growth = fmax(growth, size(multiplier));
#pragma unroll
            for (int j = 0; j < M; ++j) {
                const Number old = j + 1 < M && !enters ? window[(j + 1) % M] : Number(0.0);
                window[j] = minus_product(old, multiplier, columns[warp][j + 1]);
            }
            --place;
            __syncwarp();
        }
    }

    // Gauss-Jordan steps on the last block leave the solution in its last column.
    Complex corner[M], own_pivot = 1.0;
#pragma unroll
    for (int j = 0; j < M; ++j) {
        const double t = band[Index(interior + min(place, j)) * (M + 2) + abs(place - j)];
        corner[j] = minus_product(window[j], omega, t) + metric[place * M + j];
        if (j == place) corner[j] = corner[j] - shifts[place * count + own];
    }
    if (used) corner_columns[warp][M + place] = 0.0;
#pragma unroll 1
    for (int step = 0; step < M; ++step) {
        if (used) corner_columns[warp][place] = corner[0];
        __syncwarp();
        const Complex over = inverse(corner_columns[warp][step]);
        const Complex multiplier = place == step ? Complex(0.0) : corner[0] * over;
        if (place == step) own_pivot = over;
        if (used && place > step) growth = fmax(growth, size(multiplier));
#pragma unroll
        for (int j = 1; j < M; ++j)
            corner[j - 1] = minus_product(corner[j], multiplier, corner_columns[warp][step + j]);
        if (step == M - 1) corner[0] = place == step ? over : -multiplier * own_pivot;
        __syncwarp();
    }
    growth = warp_max(growth);
    if (thread_index() / WARP >= count) return;
    if (used) out[place * count + own] = corner[0];
    if (lane == 0) growths[own] = growth;
}
