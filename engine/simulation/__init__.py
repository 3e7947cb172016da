"""Runs a policy on a system with random wear."""
