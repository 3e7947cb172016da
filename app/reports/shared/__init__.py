"""What the reports and summaries of every kind are made of."""
