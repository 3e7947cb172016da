"""The compiled loops of a renewal plan."""
