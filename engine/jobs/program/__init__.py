"""Maintenance programs: many components, each under its own policy, sharing scheduled downs."""
