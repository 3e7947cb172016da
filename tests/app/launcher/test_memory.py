import psutil
import pytest

from app.launcher.memory import usable_bytes

MACHINE = psutil.virtual_memory().total
VERSION_1 = "5:cpu,cpuacct:/docker/1\n4:memory:/docker/1\n0::/"


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        (None, {}, MACHINE),
        ("0::/", {"memory.max": 2**29}, 2**29),
        ("0::/", {"memory.max": "max"}, MACHINE),
        ("0::/a.slice/b:c", {"a.slice/memory.max": 2**28, "a.slice/b:c/memory.max": 2**29}, 2**28),
        (VERSION_1, {"memory/memory.limit_in_bytes": 2**29}, 2**29),
        (VERSION_1, {"memory/docker/1/memory.limit_in_bytes": 2**63 - 4096}, MACHINE),
    ],
)
def test_a_containers_or_a_units_limit_counts(tmp_path, membership, files, expected):
    contents = {f"sys/fs/cgroup/{name}": limit for name, limit in files.items()}
    for name, text in (contents | ({"proc/self/cgroup": membership} if membership else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert usable_bytes(tmp_path) == expected
