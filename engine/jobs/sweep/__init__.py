"""Studies: one scenario, solved for every combination of the levels of some factors."""
