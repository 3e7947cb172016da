"""Many systems that share the cost of a visit."""
