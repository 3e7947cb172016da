"""Condition-based replacement in a k-out-of-N system (Olde Keizer, 2016, chapters 5 and 6)."""
