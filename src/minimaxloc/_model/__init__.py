"""What all layers speak of: demand, controls, results, errors, and the ellipsoid's geometry.
It may import `_kernels` and `_types`."""
