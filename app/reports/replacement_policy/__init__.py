"""The report and the summary of a replacement policy."""
