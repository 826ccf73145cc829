# This kernel is for other kernels only: see outlook.pxd.
