"""The optimal policy, run on the true process."""
