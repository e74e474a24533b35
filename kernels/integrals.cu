// Four-index radial integrals by the integration-cell algorithm, for splines of order ORDER.
// The arrays are those of CellPlan and Multipole in gpuspec/backend/problems.py.

#include "complex.cuh"
#include "short_range.cuh"

constexpr int TERMS = 2 * ORDER - 1;
constexpr int WIDTH = (ORDER + 7) / 8 * 8;

// sums[n] += weight P_n(x)
INLINE void add_legendre(double (&sums)[TERMS], double x, double weight) {
    double previous = 0.0;
#pragma unroll
    for (int n = 0; n < TERMS; ++n) {
        sums[n] += weight;
        const double next = (2.0 * n + 1) / (n + 1) * x * weight - n / (n + 1.0) * previous;
        previous = weight, weight = next;
    }
}

// out[pair, m, n] += the integral of P_m(r) w(r, r') P_n(r') over a pair of cells. With reach = 0,
// w is the Coulomb multipole; otherwise it is minus the short-range one.
// One warp per pair. Each thread takes an outer node, then sums some (m, n) over all nodes.
extern "C" __global__ void __launch_bounds__(32, 8) cell_pairs(
    int k, const Index* __restrict__ pairs, const Index* __restrict__ smooth,
    const double* __restrict__ edges, const Index* __restrict__ first_node,
    const double* __restrict__ nodes, const double* __restrict__ weights,
    const double* __restrict__ mus, const double* __restrict__ full_rule, int full_points,
    const double* __restrict__ short_rule, int short_points, double reach, double piece, int sides,
    double* __restrict__ out) {
    __shared__ double inner_sums[WARP][TERMS], outer_values[WARP][TERMS];
    const Index i = pairs[2 * blockIdx.x], j = pairs[2 * blockIdx.x + 1];
    if (reach == 0.0 && i != j) return;
    const double* rule = smooth[blockIdx.x] ? short_rule : full_rule;
    const int points = smooth[blockIdx.x] ? short_points : full_points;
    const double left = edges[j], right = edges[j + 1], stretch = 2.0 / (right - left);

    for (Index first = first_node[i]; first < first_node[i + 1]; first += WARP) {
        const int active = int(min(Index(WARP), first_node[i + 1] - first));
        if (int(threadIdx.x) < active) {
            const Index node = first + threadIdx.x;
            const double r = nodes[node], mu = mus[node];
            const double span = reach > 0.0 ? reach / mu : right;
            const double step = reach > 0.0 ? piece / mu : right;
            double sums[TERMS] = {};
            for (int side = 0; side < sides; ++side) {
                double start = fmin(fmax(side ? r : r - span, left), right);
                const double stop = fmax(fmin(side ? r + span : r, right), start);
                while (start < stop) {
                    const double end = fmin(start + (side ? fmin(step, start) : step), stop);
                    for (int point = 0; point < points; ++point) {
                        const double other = start + (end - start) * rule[point];
                        const double inner = fmin(r, other), outer = fmax(r, other);
                        const double q = inner / outer;
                        double q_k = 1.0;
                        for (int power = 0; power < k; ++power) q_k *= q;
                        const double value =
                            reach > 0.0 ? -short_range(k, mu, inner, outer, q, q_k) : q_k / outer;
                        add_legendre(sums, (other - left) * stretch - 1.0,
                                     value * (end - start) * rule[points + point]);
                    }
                    start = end;
                }
            }
#pragma unroll
            for (int n = 0; n < TERMS; ++n) inner_sums[threadIdx.x][n] = sums[n], sums[n] = 0.0;
            const double x = (r - edges[i]) * (2.0 / (edges[i + 1] - edges[i])) - 1.0;
            add_legendre(sums, x, weights[node] / sides);
#pragma unroll
            for (int n = 0; n < TERMS; ++n) outer_values[threadIdx.x][n] = sums[n];
        }
        __syncthreads();
        for (int entry = threadIdx.x; entry < TERMS * TERMS; entry += WARP) {
            if (entry % TERMS >= points) continue;
            double sum = 0.0;
            for (int node = 0; node < active; ++node)
                sum += outer_values[node][entry / TERMS] * inner_sums[node][entry % TERMS];
            out[Index(blockIdx.x) * TERMS * TERMS + entry] += sum;
        }
        __syncthreads();
    }
}

// A cell's value for the pair of splines (b, b + offset), if both live on it.
INLINE double on_cell(const double* values, int cell, int offset, int b) {
    const int a = b - cell;
    return a >= 0 && a < ORDER - offset ? values[(cell * ORDER + offset) * WIDTH + a] : 0.0;
}

// The Coulomb fields [cell, offset, b] that a pair's parts beyond and within a cell leave on it.
// One thread per pair.
extern "C" __global__ void far_fields(
    const double* __restrict__ inner, const double* __restrict__ outer,
    const double* __restrict__ shrink, int cells, double* __restrict__ beyond,
    double* __restrict__ within) {
    const int n = cells + ORDER - 1;
    const Index pair = thread_index(), row = ORDER * n;
    if (pair >= row) return;
    double falling = 0.0, rising = 0.0;
    for (int i = 0, j = cells - 1; i < cells; ++i, --j) {
        within[i * row + pair] = rising;
        beyond[j * row + pair] = falling;
        rising = shrink[i] * rising + on_cell(inner, i, pair / n, pair % n);
        falling = shrink[j] * falling + on_cell(outer, j, pair / n, pair % n);
    }
}

// The fields [cell, polynomial, offset, b] of the cell pairs that needed quadrature.
// One thread per element.
extern "C" __global__ void near_fields(
    const double* __restrict__ products, const Index* __restrict__ slots,
    const double* __restrict__ blocks, int cells, double* __restrict__ fields) {
    const int n = cells + ORDER - 1;
    const Index at = thread_index();
    if (at >= Index(cells) * TERMS * ORDER * n) return;
    const int b = at % n, offset = at / n % ORDER, m = at / n / ORDER % TERMS;
    const int i = at / n / ORDER / TERMS;
    double field = 0.0;
    for (int j = max(0, b + offset - ORDER + 1); j <= min(b, cells - 1); ++j) {
        const Index forward = slots[i * cells + j], backward = slots[j * cells + i];
        if (forward < 0 && backward < 0) continue;
        for (int p = 0; p < TERMS; ++p) {
            double value = forward >= 0 ? blocks[(forward * TERMS + m) * TERMS + p] : 0.0;
            if (backward >= 0) value += blocks[(backward * TERMS + p) * TERMS + m];
            field += value * products[((j * TERMS + p) * ORDER + offset) * WIDTH + b - j];
        }
    }
    fields[at] = field;
}

// R[own, a, offset, b] += the pair (a, a + own) in the fields of the pair (b, b + offset). Each has
// its own set of splines, which starts at first_row or first_column in a stack of `splines`.
// One thread per integral, with b running fastest.
extern "C" __global__ void assemble(
    const double* __restrict__ products, const double* __restrict__ inner,
    const double* __restrict__ outer, const double* __restrict__ beyond,
    const double* __restrict__ within, const double* __restrict__ fields, int cells,
    int splines, int first_row, int first_column, double* __restrict__ out) {
    const int n = cells + ORDER - 1;
    const Index at = thread_index(), row = ORDER * n;
    if (at >= row * row) return;
    const int pair = at % row, a = at / row % n, own = at / row / n;
    double value = 0.0;
    for (int i = max(0, a + own - ORDER + 1); i <= min(a, cells - 1); ++i) {
        value += on_cell(inner, i, own, a) * beyond[i * row + pair];
        value += on_cell(outer, i, own, a) * within[i * row + pair];
        for (int m = 0; m < TERMS; ++m)
            value += products[((i * TERMS + m) * ORDER + own) * WIDTH + a - i] *
                     fields[(i * TERMS + m) * row + pair];
    }
    const Index line = (Index(own) * splines + first_row + a) * ORDER + pair / n;
    out[line * splines + first_column + pair % n] += value;
}
