"""Starts the service's processes. Each function blocks until SIGINT or SIGTERM."""

from app.launcher.roles import run_api, run_worker, serve

__all__ = ["run_api", "run_worker", "serve"]
