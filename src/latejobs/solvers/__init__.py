"""``solve``, its table of methods, and one folder of algorithms for each problem."""
