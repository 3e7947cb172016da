"""The report and the summary of a fit to lifetimes."""
