"""The compiled evaluators. Time is counted in intervals throughout, so down k is at time k."""
