"""What NVIDIA's compilers make of the kernels. Run it as scripts/kernel-report."""
