"""The methods that price rules and search their parameters. Nothing here knows a request."""
