// Complex arithmetic with the layout of NumPy's complex128. NVRTC has no system headers.

typedef long long Index;

struct alignas(16) Complex {
    double re, im;
    Complex() = default;
    __device__ Complex(double real, double imag = 0.0) : re(real), im(imag) {}
};

#define INLINE __device__ __forceinline__

INLINE Complex operator-(Complex a) { return {-a.re, -a.im}; }
INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
INLINE Complex operator+(Complex a, double b) { return {a.re + b, a.im}; }
INLINE Complex operator+(double a, Complex b) { return {a + b.re, b.im}; }
INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
INLINE Complex operator-(Complex a, double b) { return {a.re - b, a.im}; }
INLINE Complex operator-(double a, Complex b) { return {a - b.re, -b.im}; }
INLINE Complex operator*(Complex a, double b) { return {a.re * b, a.im * b}; }
INLINE Complex operator*(double a, Complex b) { return {a * b.re, a * b.im}; }
INLINE Complex operator*(Complex a, Complex b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE double squared(Complex a) { return a.re * a.re + a.im * a.im; }
INLINE double inverse(double a) { return 1.0 / a; }
INLINE Complex inverse(Complex a) { return Complex(a.re, -a.im) * (1.0 / squared(a)); }
INLINE Complex operator/(Complex a, Complex b) { return a * inverse(b); }

// |Re a| + |Im a|, which is enough to compare pivots.
INLINE double size(double a) { return fabs(a); }
INLINE double size(Complex a) { return fabs(a.re) + fabs(a.im); }

// c - a b, in fused operations.
INLINE double minus_product(double c, double a, double b) { return fma(-a, b, c); }
INLINE Complex minus_product(Complex c, Complex a, double b) {
    return {fma(-a.re, b, c.re), fma(-a.im, b, c.im)};
}
INLINE Complex minus_product(Complex c, Complex a, Complex b) {
    return {fma(a.im, b.im, fma(-a.re, b.re, c.re)), fma(-a.im, b.re, fma(-a.re, b.im, c.im))};
}

INLINE double not_a_number() { return __longlong_as_double(0x7ff8000000000000LL); }
INLINE Index thread_index() { return Index(blockIdx.x) * blockDim.x + threadIdx.x; }

constexpr int WARP = 32;
constexpr unsigned ALL_LANES = 0xffffffffu;

INLINE double warp_sum(double value) {
    for (int step = WARP / 2; step; step /= 2) value += __shfl_xor_sync(ALL_LANES, value, step);
    return value;
}

INLINE double warp_max(double value) {
    for (int step = WARP / 2; step; step /= 2)
        value = fmax(value, __shfl_xor_sync(ALL_LANES, value, step));
    return value;
}
