"""Side-by-side measurements. Run them from the repository's root, on an idle Linux machine."""
