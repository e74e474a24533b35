// Log-derivatives [channel, frequency] of outgoing or decaying Coulomb waves, a thread for each.
// The formulas are derived in whittaker.py and threshold.py of gpuspec/backend/cpu.

#include "complex.cuh"
#include "gamma_ratios.cuh"

// sqrt(-2E) for Re E < 0, and -i sqrt(2E) for Re E >= 0, with principal roots.
INLINE Complex decay_constant(Complex energy) {
    const double large = sqrt(sqrt(squared(energy)) + fabs(energy.re));
    const double small = energy.im / fmax(large, 1e-300);
    return energy.re < 0.0 ? Complex(large, -small) : Complex(small, -large);
}

// The same for kappa^2 = -E (2 + E/c^2), where relativity is 1/c^2.
INLINE Complex decay_constant(Complex energy, double relativity) {
    const Complex kappa = decay_constant(energy);
    return relativity == 0.0 ? kappa : kappa * decay_constant(-0.5 - 0.25 * relativity * energy);
}

// Steed's second continued fraction, by Wallis's recurrence. Points near a threshold get NaN.
extern "C" __global__ void continued_fraction(
    const Complex* __restrict__ omegas, Index count, const double* __restrict__ thresholds,
    const double* __restrict__ centrifugals, int channels, double charge, double radius,
    double relativity, double near, Complex* __restrict__ out) {
    const Index at = thread_index();
    if (at >= count * channels) return;
    const Complex energy = omegas[at % count] - thresholds[at / count];
    const Complex kappa = decay_constant(energy, relativity);
    const double centrifugal = centrifugals[at / count];
    const double least_decay = 0.4 * sqrt(fmax(centrifugal, 0.0)) - 0.5;
    const bool may_be_bound = charge > 0.0 && energy.re < 0.0;
    if (size(kappa) < near || (may_be_bound && size(kappa) < least_decay / radius)) {
        out[at] = not_a_number();
        return;
    }
    const Complex star = charge * (1.0 + relativity * energy) / kappa, x = kappa * radius;
    Complex top = 0.0, top_before = -1.0, bottom = 1.0, bottom_before = 0.0;
    double change = 1.0;
    for (int first = 1; first < 100000; first += 3) {
#pragma unroll
        for (int step = 0; step < 3; ++step) {
            const double n = first + step;
            const Complex a = (n - star) * (n - 1.0 - star) - centrifugal, b = 2.0 * (x - star + n);
            const Complex next_top = minus_product(b * top, a, top_before);
            const Complex next_bottom = minus_product(b * bottom, a, bottom_before);
            top_before = top, top = next_top, bottom_before = bottom, bottom = next_bottom;
            change *= squared(a);
        }
        const double norm = size(top) + size(bottom);
        const double product = norm * (size(top_before) + size(bottom_before));
        if (!(change > 1e-30 * product * product)) {
            out[at] = (star - x + top / bottom) * (1.0 / radius);
            return;
        }
        const double scale = 1.0 / norm;
        top = top * scale, top_before = top_before * scale;
        bottom = bottom * scale, bottom_before = bottom_before * scale;
        change *= (scale * scale) * (scale * scale);
    }
    out[at] = Complex(1e308 * (10.0 + near), not_a_number());
}

// ln(2 kappa) + gamma_slope(a, delta), and its limit from above the threshold.
INLINE Complex log_term(Complex a_kappa, Complex kappa, Complex delta) {
    if (size(kappa) == 0.0) return {log(2.0 * size(a_kappa)), a_kappa.re < 0.0 ? -PI : 0.0};
    return logarithm(2.0 * kappa) + gamma_slope(a_kappa / kappa, delta);
}

// u'/u from the two series of Tricomi's function, summed in pairs. 2l + 1 = n + delta.
INLINE Complex tricomi_series(double centrifugal, Complex charge, Complex kappa, double r) {
    const double root = sqrt(fabs(4.0 * centrifugal + 1.0));
    const int n = centrifugal >= -0.25 ? int(root + 0.5) : 0;
    const Complex delta = centrifugal >= -0.25 ? Complex(root - n) : Complex(0.0, -root);
    const Complex l = 0.5 * (n - 1.0 + delta);
    if (size(kappa) == 0.0 && size(charge) == 0.0) return l * (-1.0 / r);

    Complex term = 1.0, value = 0.0, slope = 0.0;
    for (int j = 0; j < n; ++j) {
        value = value + term;
        slope = slope + double(j) * term;
        const double divisor = j < n - 1 ? j + 1 - root : -1.0;
        term = term * ((double(j) - l) * kappa - charge) * (2.0 * r / ((j + 1) * divisor));
    }
    term = -term;

    Complex a_kappa = (double(n) - l) * kappa - charge;
    const Complex factorials = right_gamma_slope(1.0, -delta) + right_gamma_slope(n + 1.0, delta);
    const Complex exponent = log_term(a_kappa, kappa, delta) + log(r) - factorials;
    Complex paired = term * exponent * exp_slope(delta * exponent);
    for (double j = 1.0; j < 39 + 2 * n; ++j) {
        value = value + paired;
        slope = slope + (n + j - 1.0 + delta) * paired + term;
        if (squared(paired) + squared(term) < 1e-40 * squared(value)) break;
        const Complex scale = inverse(j * (n + j + delta));
        const Complex first = 2.0 * r * a_kappa / ((j - delta) * (n + j));
        const Complex second = 2.0 * r * (a_kappa + delta * kappa) * scale;
        paired = paired * second + term * scale * (2.0 * r * kappa - (n + 2.0 * j) * first);
        term = term * first;
        a_kappa = a_kappa + kappa;
    }
    return (slope / value - l) * (1.0 / r) - kappa;
}

// Carries u'/u = b from r to stop, by Taylor steps.
INLINE Complex carry(
    double centrifugal, Complex charge, Complex energy, double r, double stop, Complex b) {
    while (r != stop) {
        const Complex attraction = 2.0 * r * charge, kinetic = 2.0 * r * r * energy;
        const Complex local = centrifugal - attraction - kinetic;
        const double potentials = fabs(centrifugal) + fabs(attraction.re);
        const double rate = sqrt(potentials + sqrt(squared(kinetic)) + 1.0);
        const double limit = fmin(0.3, 2.0 / rate) * r;
        const double end = fabs(stop - r) <= limit ? stop : r + copysign(limit, stop - r);
        const double t = (end - r) / r;
        Complex c0 = 0.0, c1 = 0.0, c2 = 1.0, c3 = b * (end - r), value = c2 + c3, slope = c3;
        for (int n = 0; n < 34; ++n) {
            Complex next = (local - n * (n - 1.0)) * c2;
            next = next - t * ((attraction + 2.0 * kinetic) * c1 + t * kinetic * c0);
            next = t / ((n + 1) * (n + 2)) * (t * next - 2.0 * n * (n + 1) * c3);
            value = value + next;
            slope = slope + (n + 2.0) * next;
            c0 = c1, c1 = c2, c2 = c3, c3 = next;
        }
        b = slope / (value * (end - r));
        r = end;
    }
    return b;
}

// Fills in the entries that continued_fraction left as NaN.
extern "C" __global__ void near_threshold(
    const Complex* __restrict__ omegas, Index count, const double* __restrict__ thresholds,
    const double* __restrict__ centrifugals, int channels, double charge, double radius,
    double relativity, double barrier, double on_threshold, Complex* __restrict__ out) {
    const Index at = thread_index();
    if (at >= count * channels || out[at].re == out[at].re) return;
    const double centrifugal = centrifugals[at / count];
    Complex energy = omegas[at % count] - thresholds[at / count], b;
    if (hypot(energy.re, energy.im) <= on_threshold * thresholds[at / count]) energy = 0.0;
    const Complex z = charge * (1.0 + relativity * energy);
    double start = barrier;
    if (barrier > 0.0) {
        b = -sqrt(-2.0 * charge / start);
    } else {
        const double reach = fmax(2.0, centrifugal / 2 + 0.125);
        start = charge * radius > reach ? reach / charge : radius;
        b = tricomi_series(centrifugal, z, decay_constant(energy, relativity), start);
    }
    out[at] = carry(centrifugal, z, energy * (1.0 + 0.5 * relativity * energy), start, radius, b);
}
