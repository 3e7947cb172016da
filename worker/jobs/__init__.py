"""Jobs in Redis: the one part of `worker` that `app` imports. It loads no Celery and no numba."""
