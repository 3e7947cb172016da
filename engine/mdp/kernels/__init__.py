"""The compiled loops of a sweep. Arrays over states are flat, in C order of the axes."""
