"""The web pages: what each holds and how it looks. Their routes are in `app.api.pages`."""
