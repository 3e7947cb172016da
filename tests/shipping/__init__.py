"""Slow checks of what users install or generate. Each has a target of its own in the Makefile."""
