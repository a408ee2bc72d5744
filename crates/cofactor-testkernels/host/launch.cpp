#include "launch.h"

#include "cuda.h"

__thread Dimension threadIdx, blockIdx, blockDim, gridDim;

static const HostKernel *newest;

HostKernel::HostKernel(const char *name, unsigned size, void (*call)(const void *))
    : name(name), size(size), call(call), next(newest) {
    newest = this;
}

int host_launch(const char *name, const void *parameter, unsigned size, unsigned blocks, unsigned threads) {
    const HostKernel *kernel = newest;
    while (kernel && __builtin_strcmp(kernel->name, name) != 0) kernel = kernel->next;
    if (!kernel || kernel->size != size) return 0;
    gridDim.x = blocks;
    blockDim.x = threads;
    for (blockIdx.x = 0; blockIdx.x < blocks; ++blockIdx.x) {
        for (threadIdx.x = 0; threadIdx.x < threads; ++threadIdx.x) kernel->call(parameter);
    }
    return 1;
}

// Kernels allocate nothing, and the leak checker needs ptrace, which containers often forbid.
extern "C" const char *__asan_default_options() { return "detect_leaks=0"; }
