# This kernel is for other kernels only: see labels.pxd.
