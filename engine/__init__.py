"""Maintenance optimisation, with no service."""
