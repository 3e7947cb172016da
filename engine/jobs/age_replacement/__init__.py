"""One component, replaced at failure or at a fixed age."""
