"""The HTTP service."""

from app.api.factory import create_app

__all__ = ["create_app"]
