"""The report and the summary of a renewal plan."""
