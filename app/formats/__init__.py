"""What the API and the command line both read and write: JSON, options and CSV."""
