"""How much memory the service may count on."""

from contextlib import suppress
from pathlib import Path

import psutil

# By the name of the controller, which is empty in version 2 of control groups.
_LIMIT_FILES = {"": "memory.max", "memory": "memory.limit_in_bytes"}


def usable_bytes(root: Path = Path("/")) -> int:
    """The machine's memory, or the limit of this container or systemd unit if that is lower."""
    limits = [psutil.virtual_memory().total]
    membership = root / "proc/self/cgroup"
    for line in membership.read_text().splitlines() if membership.exists() else ():
        _, controller, path = line.split(":", 2)
        if controller not in _LIMIT_FILES:
            continue
        # Any group above ours limits it too. In a container, ours may be mounted as the top one.
        group = Path(path.lstrip("/"))
        for each in (group, *group.parents):
            file = root / "sys/fs/cgroup" / controller / each / _LIMIT_FILES[controller]
            # No limit is written as "max".
            with suppress(OSError, ValueError):
                limits.append(int(file.read_text()))
    return min(limits)
