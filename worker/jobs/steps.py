"""The store's atomic steps: one Lua script, whose first argument names the step to take."""

from importlib.resources import files

from worker.jobs.record import FORMAT

QUEUE = "maintopt:queue"
TASK = "maintopt.work"
ENDED_CHANNEL = "maintopt:ended"
# The script finds its own keys. Naming two of different hash slots makes any cluster refuse it.
DECLARED_KEYS = ("maintopt:format", QUEUE)
MOST_LOST_ATTEMPTS = 3
DURATION_BUCKETS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3600)

_CONSTANTS = f"""
local FORMAT = {FORMAT}
local QUEUE, TASK, ENDED_CHANNEL = '{QUEUE}', '{TASK}', '{ENDED_CHANNEL}'
local MOST_LOST_ATTEMPTS = {MOST_LOST_ATTEMPTS}
local DURATION_BUCKETS = {{{", ".join(map(str, DURATION_BUCKETS))}}}
"""
_FILES = ("conditions", "delivery", "records", "requests", "attempts", "recovery", "dispatch")

SCRIPT = _CONSTANTS + "".join(
    (files(__package__) / "lua" / f"{name}.lua").read_text(encoding="utf-8") for name in _FILES
)
