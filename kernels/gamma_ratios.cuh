// The slope [ln Gamma(x + delta) - ln Gamma(x)] / delta, which loses no digits at a small delta.
// The formulas are derived in gpuspec/backend/cpu/gamma_ratios.py. Include complex.cuh first.

constexpr double PI = 3.141592653589793;

INLINE Complex logarithm(Complex a) { return {log(hypot(a.re, a.im)), atan2(a.im, a.re)}; }
INLINE Complex exponential(Complex a) {
    return exp(a.re) * Complex(cospi(a.im / PI), sinpi(a.im / PI));
}

// (exp(z) - 1) / z
INLINE Complex exp_slope(Complex z) {
    if (squared(z) > 0.01) return (exponential(z) - 1.0) / z;
    Complex value = 1.0;
    for (int n = 10; n > 1; --n) value = 1.0 + value * z * (1.0 / n);
    return value;
}

// ln(ratio) / delta, where ratio = 1 + delta slope.
INLINE Complex log_slope(Complex ratio, Complex slope, Complex delta) {
    if (squared(delta * slope) > 0.01) return logarithm(ratio) / delta;
    const Complex half = slope / (2.0 + delta * slope), t = delta * half;
    Complex series = 0.0;
    for (int n = 13; n > 0; n -= 2) series = 1.0 / n + series * t * t;
    return 2.0 * half * series;
}

// For x and x + delta in the right half-plane.
INLINE Complex right_gamma_slope(Complex x, Complex delta) {
    Complex ratio = 1.0, slope = 0.0;
    for (const double far = 20.0 + sqrt(squared(delta)); squared(x) < far * far; x.re += 1.0) {
        const Complex step = ratio / x;
        ratio = ratio + delta * step, slope = slope + step;
    }
    const Complex u = inverse(x), v = inverse(x + delta);
    const double stirling[] = {1. / 1188, 0, -1. / 1680, 0, 1. / 1260, 0, -1. / 360, 0, 1. / 12, 0};
    Complex series = 0.0, difference = 0.0;
#pragma unroll
    for (int n = 0; n < 10; ++n)
        difference = difference * v + series, series = series * u + stirling[n];
    const Complex leading = logarithm(x + delta) + (x - 0.5) * log_slope(1.0 + delta * u, u, delta);
    return leading - 1.0 - u * v * difference - log_slope(ratio, slope, delta);
}

// turn x, less its whole turns, and off the poles of Gamma.
INLINE Complex angle(Complex turn, Complex x) {
    return turn * Complex(x.re - floor(x.re + 0.5) + 1e-30, x.im);
}

// For |Re delta| <= 1/2.
INLINE Complex gamma_slope(Complex x, Complex delta) {
    const Complex middle = x + 0.5 * delta;
    if (middle.re > 0.5) return right_gamma_slope(x, delta);
    const Complex turn(0.0, copysign(2.0 * PI, middle.im));
    const Complex log_q = angle(turn, x), log_p = angle(turn, x + delta);
    const Complex top = -log_q * exp_slope(log_q), bottom = -log_p * exp_slope(log_p);
    const Complex slope = turn * exponential(log_q) * exp_slope(turn * delta) / bottom;
    const Complex sines = 0.5 * turn + log_slope(top / bottom, slope, delta);
    return right_gamma_slope(1.0 - x, -delta) + sines;
}
