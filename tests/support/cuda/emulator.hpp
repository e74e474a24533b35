// Runs a CUDA kernel on the CPU: one fiber per thread, in shuffled order.
// Barriers and shuffles go through the scheduler, and a fault ends the launch with a message.

#include <algorithm>
#include <cmath>
#include <csetjmp>
#include <csignal>
#include <cstring>
#include <numeric>
#include <random>
#include <string>
#include <type_traits>
#include <ucontext.h>
#include <utility>
#include <vector>

#define __device__
#define __global__
#define __forceinline__ inline
#define __shared__ static
#define __launch_bounds__(...)
#define __syncthreads() emulator::wait(emulator::BLOCK, __LINE__)
#define __syncwarp() emulator::wait(emulator::WARP, __LINE__)
#define __shfl_xor_sync(mask, value, step) emulator::shuffle(value, step, __LINE__)

using std::abs, std::max, std::min;
struct Complex;
static struct { unsigned x; } threadIdx, blockIdx, blockDim;

inline double __longlong_as_double(long long bits) {
    double value;
    std::memcpy(&value, &bits, 8);
    return value;
}
#define sinpi(x) std::sin(M_PI * (x))
#define cospi(x) std::cos(M_PI * (x))

namespace emulator {

enum State { READY, WARP, BLOCK, DONE };
struct Fiber {
    jmp_buf place;
    State state;
    int line;
    double offered;
    char stack[1 << 16];
};

static std::vector<Fiber*> fibers;
static jmp_buf scheduler;
static sigjmp_buf escape;
static void (*body)(void**);
static void** arguments;
static void* dynamic_shared;

__attribute__((noinline)) static void wait(State state, int line) {
    Fiber* own = fibers[threadIdx.x];
    own->state = state, own->line = line;
    if (!_setjmp(own->place)) _longjmp(scheduler, 1);
}

static double shuffle(double value, int step, int line) {
    fibers[threadIdx.x]->offered = value;
    wait(WARP, line);
    value = fibers[threadIdx.x ^ step]->offered;
    wait(WARP, -line);
    return value;
}

static void fiber_main() {
    for (;;) wait(DONE, 0), body(arguments);
}

__attribute__((noinline)) static void add_fiber() {
    threadIdx.x = fibers.size();
    fibers.push_back(new Fiber);
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = {};
    context.uc_stack.ss_sp = fibers.back()->stack;
    context.uc_stack.ss_size = sizeof(Fiber::stack);
    makecontext(&context, fiber_main, 0);
    if (!_setjmp(scheduler)) setcontext(&context);
}

__attribute__((noinline)) static void resume(int thread) {
    threadIdx.x = thread;
    if (!_setjmp(scheduler)) _longjmp(fibers[thread]->place, 1);
}

static bool together(int first, int count) {
    for (int t = first; t < first + count; ++t)
        if (fibers[t]->state != fibers[first]->state || fibers[t]->line != fibers[first]->line)
            return false;
    return true;
}

// Each warp runs as far ahead of the others as the barriers let it.
static bool run_block(std::minstd_rand& random) {
    int warps[32], lanes[32], count = blockDim.x / 32;
    std::iota(warps, warps + 32, 0), std::iota(lanes, lanes + 32, 0);
    do {
        std::shuffle(warps, warps + count, random);
        for (int w = 0; w < count; ++w) {
            const int first = 32 * warps[w];
            do {
                std::shuffle(lanes, lanes + 32, random);
                for (int lane : lanes) resume(first + lane);
                if (!together(first, 32)) return false;
            } while (fibers[first]->state == WARP);
        }
        if (!together(0, blockDim.x)) return false;
    } while (fibers[0]->state == BLOCK);
    return true;
}

static const char* run(unsigned grid, unsigned block, void* shared, size_t bytes, unsigned seed) {
    const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGTRAP};
    struct sigaction handler = {}, previous[4];
    handler.sa_handler = [](int) { siglongjmp(escape, 1); };
    for (int i = 0; i < 4; ++i) sigaction(signals[i], &handler, previous + i);
    const char* volatile fault = nullptr;
    std::minstd_rand random(seed + 1);
    std::vector<unsigned> order(grid);
    std::iota(order.begin(), order.end(), 0), std::shuffle(order.begin(), order.end(), random);
    while (fibers.size() < block) add_fiber();
    blockDim.x = block, dynamic_shared = shared;
    if (sigsetjmp(escape, 1)) fault = "access out of bounds";
    for (unsigned i = 0; i < grid && !fault; ++i) {
        blockIdx.x = order[i];
        std::memset(shared, 0xff, bytes);
        if (!run_block(random)) fault = "divergent barrier";
    }
    for (int i = 0; i < 4; ++i) sigaction(signals[i], previous + i, nullptr);
    for (; fault && !fibers.empty(); fibers.pop_back()) delete fibers.back();
    return fault;
}

template <class T>
static std::string type_name() {
    using Target = std::remove_pointer_t<T>;
    using Bare = std::remove_cv_t<Target>;
    const std::string name = std::is_same_v<Bare, double>      ? "float64"
                             : std::is_same_v<Bare, int>       ? "int32"
                             : std::is_same_v<Bare, long long> ? "int64"
                             : std::is_same_v<Bare, Complex>   ? "complex128"
                                                               : "unknown";
    return name + (!std::is_pointer_v<T> ? " " : std::is_const_v<Target> ? ":in " : ":out ");
}

template <class... T>
static std::string signature(void (*)(T...)) {
    return (type_name<T>() + ...);
}

template <class... T, size_t... I>
static void call(void (*kernel)(T...), void** values, std::index_sequence<I...>) {
    kernel(*static_cast<T*>(values[I])...);
}

template <class... T>
static void call(void (*kernel)(T...), void** values) {
    call(kernel, values, std::index_sequence_for<T...>{});
}

}  // namespace emulator

#define EXPORT(name)                                                                         \
    extern "C" const char* signature_##name() {                                              \
        static const std::string text = emulator::signature(name);                           \
        return text.c_str();                                                                 \
    }                                                                                        \
    extern "C" const char* launch_##name(unsigned grid, unsigned block, void** values,       \
                                         void* shared, size_t bytes, unsigned seed) {        \
        emulator::body = [](void** given) { emulator::call(name, given); };                  \
        emulator::arguments = values;                                                        \
        return emulator::run(grid, block, shared, bytes, seed);                              \
    }
