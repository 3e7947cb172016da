"""The kinds of job, one package each, and the catalog of them."""
