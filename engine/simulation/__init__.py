"""The simulator: it runs a policy on a system from a start state. See `simulator.simulate`."""
