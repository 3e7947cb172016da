"""The report and the summary of a maintenance program."""
