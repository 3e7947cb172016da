"""The loops that are compiled. All but `choice` load numba."""
