"""The report and the summary of a fit to readings of wear."""
