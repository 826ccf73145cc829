# This kernel is for other kernels only: see states.pxd.
