"""What every layer shares: fields, errors, progress, threads and compiled kernels."""
