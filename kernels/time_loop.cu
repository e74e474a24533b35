// The steps of backend/evolution.py, with a block per drive. Each step iterates
//     P_k X_k = S psi + sum_j into[k, j] V_j Y_j,        Y_j = sum_k back[j, k] X_k.
// The channels are sorted by colour. MAX_SWEEPS, PATIENT_SWEEPS, ROUNDING, DIVERGED and FLOOR are
// those of that module.

#include "channel_operators.cuh"

constexpr int STAGES = 2;
constexpr int WORK_WAVES = 1 + 2 * STAGES;
enum { OVERLAP, COUPLING, FIRST_INTEGRATED };  // the observed operators follow

// The matrices P_k of both stages.
struct Implicit {
    int rows, channels, kind_count;
    const Complex* factors;    // [stage, row, HALF + 1, kind]
    const int* kinds;          // [channel]
    bool rotated;
    const Complex* rotations;  // [stage, 2, channel, channel]

    // x -> P^-1 x in the channels of one colour. It ends in a barrier.
    INLINE void solve(Waves x, Waves spare, Span colour) const {
        if (rotated) rotate(0, x, spare, colour);
        const Waves unrotated = rotated ? spare : x;
        for_each_element({0, STAGES}, colour, [&](int stage, int channel) {
            const Index first = Index(stage) * rows * (HALF + 1) * kind_count + kinds[channel];
            forward(factors + first, unrotated[stage] + channel);
            backward(factors + first, unrotated[stage] + channel);
        });
        __syncthreads();  // all is substituted
        if (rotated) rotate(1, spare, x, colour);
    }

    INLINE void rotate(int side, Waves from, Waves to, Span colour) const {
#pragma unroll 1
        for (int stage = 0; stage < STAGES; ++stage) {
            const Complex* matrix = rotations + Index(2 * stage + side) * channels * channels;
            for_each_element({0, rows}, colour, [&](int row, int channel) {
                const Complex* given = from[stage] + row * channels;
                Complex sum = 0.0;
                for (int c = colour.first; c < colour.end; ++c)
                    sum = minus_product(sum, -given[c], matrix[Index(c) * channels + channel]);
                to[stage][row * channels + channel] = sum;
            });
        }
        __syncthreads();  // all is rotated
    }

    // x -> L^-1 x in one channel. Both substitutions fetch a row ahead, at last from the padding.
    INLINE void forward(const Complex* own, Complex* x) const {
        Complex above[HALF] = {};  // the results of rows - 1 to - HALF
        Complex next = x[0];
#pragma unroll 2
        for (int row = 0; row < rows; ++row) {
            const Complex* lower = own + Index(row) * (HALF + 1) * kind_count;
            Complex value = next;
            next = x[(row + 1) * channels];
#pragma unroll
            for (int d = HALF; d > 0; --d)
                value = minus_product(value, lower[d * kind_count], above[d - 1]);
#pragma unroll
            for (int d = HALF - 1; d > 0; --d) above[d] = above[d - 1];
            x[row * channels] = above[0] = value;
        }
    }

    // x -> L^-T D^-1 x in one channel, by columns of L^T, which are the stored rows of L.
    INLINE void backward(const Complex* own, Complex* x) const {
        Complex owed[HALF + 1] = {};  // what the rows below add to this row and to those above
        Complex next = x[(rows - 1) * channels];
#pragma unroll 2
        for (int row = rows - 1; row >= 0; --row) {
            const Complex* lower = own + Index(row) * (HALF + 1) * kind_count;
            const Complex value = next * lower[0] + owed[0];
            next = x[(row - 1) * channels];
#pragma unroll
            for (int d = 1; d <= HALF; ++d)
                owed[d - 1] = minus_product(owed[d], lower[d * kind_count], value);
            x[row * channels] = value;
        }
    }
};

// One drive's step. Every method ends in a barrier.
struct Stepper {
    Operators operators;
    Implicit implicit;
    int rows, channels;
    int second_colour;  // its first channel
    bool alternating;   // whether the coupling joins only channels of different colours
    int components;
    double tolerance;
    const Complex *into, *back;
    const double *onward, *quadrature;
    Waves waves;  // psi, Y_0 and Y_1
    Complex* source;
    Waves x;

    INLINE void set_source() const {
        for_each_element({0, rows}, {0, channels}, [&](int row, int channel) {
            source[row * channels + channel] = FLOOR;
        });
        __syncthreads();
        operators.apply<1>(OVERLAP, waves, [&](int place, const Complex* product) {
            source[place] = source[place] + product[0];
        });
    }

    // Renews Y in one colour, with the drive [stage, component]. Returns the square of its move.
    INLINE double renew(Span colour, const double* drive) const {
        const Waves y = waves.from(1);
        for_each_element({0, rows}, colour, [&](int row, int channel) {
            const int place = row * channels + channel;
            x[0][place] = x[1][place] = source[place];
        });
        __syncthreads();
        const auto weight = [&](int j, int component) { return drive[j * components + component]; };
        operators.apply<STAGES>(COUPLING, y, colour, weight, [&](int place, const Complex* vy) {
#pragma unroll
            for (int k = 0; k < STAGES; ++k)
                x[k][place] = x[k][place] + into[STAGES * k] * vy[0] + into[STAGES * k + 1] * vy[1];
        });
        implicit.solve(x, operators.mixed, colour);
        double moved = 0.0;
        for_each_element({0, rows}, colour, [&](int row, int channel) {
            const int place = row * channels + channel;
            const Complex x0 = x[0][place], x1 = x[1][place];
#pragma unroll
            for (int j = 0; j < STAGES; ++j) {
                const Complex renewed = back[STAGES * j] * x0 + back[STAGES * j + 1] * x1;
                moved += squared(renewed - y[j][place]);
                y[j][place] = renewed;
            }
        });
        return block_sum(moved);
    }

    // Whether Y converged. If the colours alternate, one that stays put leaves the other nothing
    // to do. Otherwise both must have stayed put.
    INLINE bool iterate(const double* drive) const {
        double moved_before = 0.0;
#pragma unroll 1
        for (int turn = 0; turn < 2 * MAX_SWEEPS; ++turn) {
            const Span colour = turn % 2 ? Span{second_colour, channels} : Span{0, second_colour};
            const double moved = colour.size() ? renew(colour, drive) : 0.0;
            if (!(moved < DIVERGED * DIVERGED)) return false;
            const double unsettled = alternating ? moved : moved + moved_before;
            const bool patient = turn < 2 * PATIENT_SWEEPS;
            const double allowed = patient ? tolerance : fmax(tolerance, ROUNDING);
            if (turn > 0 && unsettled < allowed * allowed) return true;
            moved_before = moved;
        }
        return false;
    }

    // sum_j quadrature[j] <Y_j|operator|Y_j>
    INLINE Complex integral(int which) const {
        const Waves y = waves.from(1);
        Complex sum = 0.0;
        operators.apply<STAGES>(FIRST_INTEGRATED + which, y, [&](int place, const Complex* products) {
#pragma unroll
            for (int j = 0; j < STAGES; ++j)
                sum = sum + quadrature[j] * (conjugate(y[j][place]) * products[j]);
        });
        return block_sum(sum);
    }

    INLINE void move_on() const {
        for_each_element({0, rows}, {0, channels}, [&](int row, int channel) {
            const int place = row * channels + channel;
            const Complex psi = waves[0][place], y0 = waves[1][place], y1 = waves[2][place];
#pragma unroll
            for (int i = 0; i <= STAGES; ++i) {
                const double* weights = onward + (1 + STAGES) * i;
                waves[i][place] = weights[0] * psi + weights[1] * y0 + weights[2] * y1;
            }
        });
        __syncthreads();  // the step is taken
    }
};

// What is recorded of psi.
struct Recorder {
    Operators operators;
    int rows, channels, first_observed, observed, probe_count;
    const double* reference;  // [row, channel]
    const double* probes;     // [probe, row]
    const int* probe_rows;    // [probe, 2] outside which a probe is zero
    Waves psi;

    // Fills out[1 + observed].
    INLINE void sample(Complex* out) const {
#pragma unroll 1
        for (int column = 0; column <= observed; ++column) {
            const Complex sum = block_sum(column ? own_mean(column - 1) : own_projection());
            if (threadIdx.x == 0) out[column] = sum;
        }
    }

    // This thread's share of sum reference psi.
    INLINE Complex own_projection() const {
        Complex sum = 0.0;
        for_each_element({0, rows}, {0, channels}, [&](int row, int channel) {
            const int place = row * channels + channel;
            sum = plus_product(sum, psi[0][place], reference[place]);
        });
        return sum;
    }

    // This thread's share of <psi|operator|psi>.
    INLINE Complex own_mean(int which) const {
        Complex sum = 0.0;
        operators.apply<1>(first_observed + which, psi, [&](int place, const Complex* product) {
            sum = sum + conjugate(psi[0][place]) * product[0];
        });
        return sum;
    }

    // Fills out[probe, channel].
    INLINE void probe(Complex* out) const {
        for_each_element({0, probe_count}, {0, channels}, [&](int probe, int channel) {
            const double* weights = probes + Index(probe) * rows;
            Complex sum = 0.0;
            for (int row = probe_rows[2 * probe]; row < probe_rows[2 * probe + 1]; ++row)
                sum = plus_product(sum, psi[0][row * channels + channel], weights[row]);
            out[probe * channels + channel] = sum;
        });
    }
};

// Takes the steps from `done` to `stop`. reached[drive] is `stop`, or the step that failed.
// `work` is [drive, WORK_WAVES, HALF + row + HALF, channel], and its padding stays zero.
extern "C" __global__ void __launch_bounds__(256, 1) time_loop(
    int rows, int channels,
    // Operators
    const int* __restrict__ first_term, const double* __restrict__ bands,
    const int* __restrict__ band_rows, const int* __restrict__ first_matrix,
    const int* __restrict__ first_entry, const int* __restrict__ columns,
    const double* __restrict__ entries,
    // Implicit
    int kind_count, const Complex* __restrict__ factors, const int* __restrict__ kinds,
    int rotated, const Complex* __restrict__ rotations,
    // Stepper
    int second_colour, int alternating, double tolerance,
    const Complex* __restrict__ into, const Complex* __restrict__ back,
    const double* __restrict__ onward, const double* __restrict__ quadrature,
    int steps, int components, const double* __restrict__ drives,
    // Recorder
    int stride, int integrated, int observed, int probe_count,
    const double* __restrict__ reference,
    const double* __restrict__ probes, const int* __restrict__ probe_rows,
    // Progress
    Complex* all_waves, Complex* integrals, Complex* samples, Complex* probed,
    Complex* all_work, int done, int stop, int* reached) {
    const Index drive = blockIdx.x;
    const Index size = Index(rows) * channels, padding = HALF * channels;
    const Index padded = size + 2 * padding;
    const Waves waves = {all_waves + drive * (1 + STAGES) * size, size};
    const Waves work = {all_work + drive * WORK_WAVES * padded + padding, padded};

    const Operators operators = {rows, channels, first_term, bands, band_rows, first_matrix,
                                 first_entry, columns, entries, work.from(1 + STAGES)};
    const Implicit implicit = {rows, channels, kind_count, factors, kinds, rotated != 0, rotations};
    const Stepper stepper = {operators, implicit, rows, channels, second_colour, alternating != 0,
                             components, tolerance, into, back, onward, quadrature,
                             waves, work[0], work.from(1)};
    const Recorder recorder = {operators, rows, channels, FIRST_INTEGRATED + integrated, observed,
                               probe_count, reference, probes, probe_rows, waves};

    int step = done;
#pragma unroll 1
    for (;; ++step) {
        if (step % stride == 0) {
            const Index sample = drive * (steps / stride + 1) + step / stride;
            recorder.probe(probed + sample * probe_count * channels);
            recorder.sample(samples + sample * (1 + observed));
        }
        if (step >= stop) break;
        stepper.set_source();
        if (!stepper.iterate(drives + (drive * steps + step) * STAGES * components)) break;
        const Index interval = drive * ((steps + stride - 1) / stride) + step / stride;
#pragma unroll 1
        for (int which = 0; which < integrated; ++which) {
            const Complex gain = stepper.integral(which);
            Complex& integral = integrals[interval * integrated + which];
            if (threadIdx.x == 0) integral = integral + gain;
        }
        stepper.move_on();
    }
    if (threadIdx.x == 0) reached[drive] = step;
}
