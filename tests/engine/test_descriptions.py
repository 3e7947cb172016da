"""A field's docstring is its description, as Pydantic itself would have read it."""

from pydantic import Field

from engine.core.schema import Model


def models(base):
    class Part(base):
        price: float
        """Of one
        unit."""
        name: str
        """Its name."""
        bare: int
        given: int = Field(0, description="Given outright.")
        """Not this."""

    class Pump(Part):
        name: str
        spare: Part | None = None
        """The one in store."""

    return Pump


def test_inherited_overridden_and_explicit_descriptions():
    class Eager(Model, use_attribute_docstrings=True):
        @classmethod
        def __get_pydantic_json_schema__(cls, core_schema, handler):
            return handler(core_schema)

    schema = models(Model).model_json_schema()
    assert schema == models(Eager).model_json_schema()
    assert schema["properties"]["price"]["description"] == "Of one\nunit."
