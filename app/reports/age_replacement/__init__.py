"""The report and the summary of an age replacement."""
