"""The exact solver: a Markov decision process on the levels of all units of a system."""
