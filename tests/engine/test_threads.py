import threading

import pytest

from engine.core import threads


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, None),
        ({"cpu.max": "max 100000\n"}, None),
        ({"cpu.max": "200000 100000\n"}, 2),
        ({"cpu.max": "50000 100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, None),
        ({"cpu/cpu.cfs_quota_us": "250000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
    ],
)
def test_a_containers_quota_is_read(tmp_path, files, cores):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert threads.core_quota(tmp_path) == cores


def test_a_quota_caps_the_cores(monkeypatch):
    monkeypatch.setattr(threads, "core_quota", lambda: 1)
    assert threads.machine_cores() == 1


@pytest.mark.parametrize(("count", "size"), [(1, 10), (3, 10), (8, 3), (2, 0)])
def test_the_runs_cover_the_range_once_and_in_order(monkeypatch, count, size):
    monkeypatch.setattr(threads, "_thread_count", lambda: count)
    runs = threads.in_parallel(range, size)
    assert len(runs) == max(1, min(count, size))
    assert [number for run in runs for number in run] == list(range(size))


def test_runs_go_on_at_the_same_time(monkeypatch):
    monkeypatch.setattr(threads, "_thread_count", lambda: 2)
    meeting = threading.Barrier(2, timeout=60)
    assert sorted(threads.in_parallel(lambda *_: meeting.wait(), 2)) == [0, 1]
