"""The policy of a whole plant, for a person."""
