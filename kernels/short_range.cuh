// Multipoles of erfc(mu u)/u. The formulas are derived in gpuspec/backend/cpu/short_range.py.

constexpr double TWO_OVER_ROOT_PI = 1.1283791670955126;

// The sums over modified spherical Bessel functions, by Miller's downward recurrence.
INLINE double bessel_series(int k, double q, double z) {
    double above = 0.0, g = 1.0, terms = 0.0, norm = 0.0, weight = q;
    for (int j = k + 7 + int(sqrt(74.0 * z)); j > 0; --j) {
        const double step = z / (2 * j + 1);
        norm = (norm + (2 * j + 1) * g) * step;
        const double below = g + step * z / (2 * j + 3) * above;
        if (j > k) {
            terms = (terms - g) * (q * step);
        } else {
            terms = terms * step + weight * below;
            weight *= q;
        }
        above = g;
        g = below;
        if (j % 32 == 0) {  // g grows like exp(z)
            const double scale = 1.0 / g;
            above *= scale, g *= scale, terms *= scale, norm *= scale;
        }
    }
    return terms / (norm + g);
}

// S^k(outer, inner; mu), given q = inner/outer and its k-th power.
INLINE double short_range(int k, double mu, double inner, double outer, double q, double q_k) {
    const double minus = mu * (outer - inner), plus = mu * (outer + inner);
    const double near = exp(-minus * minus), erfc_near = erfc(minus), erfc_far = erfc(plus);
    const double z = 2.0 * mu * mu * outer * inner;
    double rest = 0.0;
    if (z < (1.0 + 0.5 * k * k) * (1.0 + 1e-9)) {
        rest = TWO_OVER_ROOT_PI * near * bessel_series(k, q, z);
    } else {
        const double far = exp(-plus * plus), over_z = 1.0 / z;
        double previous = (near + far) * over_z * (0.5 * TWO_OVER_ROOT_PI);
        double f = (near - far) * over_z * (0.5 * TWO_OVER_ROOT_PI);
        double tail = (erfc_near - erfc_far) * mu * outer * over_z - f, power = q;
        for (int j = 0; j < k; ++j) {
            rest = (rest + f) * q;
            const double next = previous - (2 * j + 1) * over_z * f;
            previous = f, f = next;
            tail -= power * f;
            power *= q;
        }
        rest -= tail / q_k;
    }
    return q_k * (erfc_near + erfc_far) / (2.0 * outer) + mu * rest;
}
