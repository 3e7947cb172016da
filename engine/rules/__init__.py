"""The classical rules that an optimal policy is compared with."""
