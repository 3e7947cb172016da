"""Which assets to replace in which period, from their state today and within a budget."""
