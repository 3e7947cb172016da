"""Forms made from the Pydantic models.

`schema` turns a model into `shapes`. A shape fills a `draft`, which holds what is typed, and reads
it back. What is typed stays text until it is read, so a fault loses nothing.
"""
