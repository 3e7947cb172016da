"""The HTTP API, uploads, reports, command line and launcher."""
