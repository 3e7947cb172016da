"""Models of life and of wear, fitted to records."""
