// Log-derivatives [channel, frequency] of outgoing or decaying Coulomb waves, a thread for each.
// The formulas are derived in whittaker.py and threshold.py of gpuspec/backend/cpu.

#include "complex.cuh"

constexpr double PI = 3.141592653589793, EULER = 0.5772156649015329;

// sqrt(-2E) for Re E < 0, and -i sqrt(2E) for Re E >= 0, with principal roots.
INLINE Complex decay_constant(Complex energy) {
    const double large = sqrt(sqrt(squared(energy)) + fabs(energy.re));
    const double small = energy.im / fmax(large, 1e-300);
    return energy.re < 0.0 ? Complex(large, -small) : Complex(small, -large);
}

// Steed's second continued fraction, by Wallis's recurrence. Points with |kappa| < near get NaN.
extern "C" __global__ void continued_fraction(
    const Complex* __restrict__ omegas, Index count, const double* __restrict__ thresholds,
    const Index* __restrict__ ls, int channels, double charge, double radius, double near,
    Complex* __restrict__ out) {
    const Index at = thread_index();
    if (at >= count * channels) return;
    const Complex kappa = decay_constant(omegas[at % count] - thresholds[at / count]);
    if (size(kappa) < near) {
        out[at] = not_a_number();
        return;
    }
    const double l = ls[at / count];
    const Complex star = charge * inverse(kappa), x = kappa * radius;
    Complex top = 0.0, top_before = -1.0, bottom = 1.0, bottom_before = 0.0;
    double change = 1.0;
    for (int first = 1; first < 100000; first += 3) {
#pragma unroll
        for (int step = 0; step < 3; ++step) {
            const double n = first + step;
            const Complex a = (n + l - star) * (n - l - 1.0 - star), b = 2.0 * (x - star + n);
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

INLINE Complex logarithm(Complex a) { return {log(hypot(a.re, a.im)), atan2(a.im, a.re)}; }

// For Re a > 0.
INLINE Complex digamma(Complex a) {
    Complex value = 0.0;
    for (; squared(a) < 400.0; a.re += 1.0) value = value - inverse(a);
    const Complex over = inverse(a), w = over * over;
    const Complex tail = 1.0 / 252 - w * (1.0 / 240 - w * (1.0 / 132));
    return value + logarithm(a) - 0.5 * over - w * (1.0 / 12 - w * (1.0 / 120 - w * tail));
}

// ln(2 kappa) + psi(l + 1 - Z/kappa), and its limit from above the threshold.
INLINE Complex log_term(int l, double charge, Complex kappa) {
    if (size(kappa) == 0.0) return {log(2.0 * fabs(charge) + 1e-300), charge > 0.0 ? -PI : 0.0};
    const Complex a = l + 1.0 - charge * inverse(kappa);
    const Complex value = logarithm(2.0 * kappa) + digamma(a.re > 0.0 ? a : 1.0 - a);
    if (a.re > 0.0) return value;
    const double turn = a.re - floor(a.re) + 1e-30, sine = sinpi(turn), cosine = cospi(turn);
    const double growth = sinh(PI * fmax(-20.0, fmin(a.im, 20.0)));
    const Complex cotangent(sine * cosine, -growth * sqrt(1.0 + growth * growth));
    return value - PI / (sine * sine + growth * growth) * cotangent;
}

// u'/u from the logarithmic series of Tricomi's function.
INLINE Complex tricomi_series(int l, double charge, Complex kappa, double r) {
    const int n = 2 * l + 1;
    Complex term = 1.0, value = 0.0, slope = 0.0;
    Complex factor = log_term(l, charge, kappa) + (log(r) + 2.0 * EULER);
    for (int j = n; j > 0; --j) {
        value = value + term;
        slope = slope - double(j) * term;
        term = term * (charge + (j - 1.0 - l) * kappa) * (2.0 * r / (max(j - 1, 1) * (n - j + 1)));
        factor.re -= 1.0 / j;
    }
    term = -term;
    Complex logged = term * factor;
    for (int j = 0; j < 40 + 4 * l; ++j) {
        value = value + logged;
        slope = slope + double(j) * logged + term;
        const double scale = 2.0 * r / ((n + 1 + j) * (1 + j));
        const Complex ratio = ((l + 1.0 + j) * kappa - charge) * scale;
        const double harmonic = 1.0 / (j + 1) + 1.0 / (n + j + 1);
        logged = logged * ratio + term * (kappa * scale - ratio * harmonic);
        term = term * ratio;
    }
    return (l + 1.0 + slope / value) * (1.0 / r) - kappa;
}

// Carries u'/u = b from r to stop, by Taylor steps.
INLINE Complex carry(int l, double charge, Complex energy, double r, double stop, Complex b) {
    while (r != stop) {
        const double attraction = 2.0 * charge * r, barrier = l * (l + 1.0);
        const Complex kinetic = 2.0 * r * r * energy, local = barrier - attraction - kinetic;
        const double rate = sqrt(barrier + fabs(attraction) + sqrt(squared(kinetic)) + 1.0);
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
    const Index* __restrict__ ls, int channels, double charge, double radius, double barrier,
    double on_threshold, Complex* __restrict__ out) {
    const Index at = thread_index();
    if (at >= count * channels || out[at].re == out[at].re) return;
    const int l = ls[at / count];
    Complex energy = omegas[at % count] - thresholds[at / count], b;
    if (hypot(energy.re, energy.im) <= on_threshold * thresholds[at / count]) energy = 0.0;
    double start = barrier;
    if (barrier > 0.0) {
        b = -sqrt(-2.0 * charge / start);
    } else {
        const double reach = fmax(2.0, (2 * l + 1) * (2 * l + 1) / 8.0);
        start = fmin(radius, reach / (fmax(charge, 0.0) + 1e-300));
        b = tricomi_series(l, charge, decay_constant(energy), start);
    }
    out[at] = carry(l, charge, energy, start, radius, b);
}
