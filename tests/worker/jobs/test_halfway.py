"""Redis does not roll a script back: no step may stop halfway, and what one left is recovered."""

import asyncio
import re
from contextlib import closing
from dataclasses import replace

import pytest

from engine.jobs import catalog
from tests.worker.cluster import belt, sweep
from worker.jobs.connection import Connection
from worker.jobs.errors import StoreMisconfigured
from worker.jobs.reaper import Reaper
from worker.jobs.steps import SCRIPT
from worker.jobs.store import JobStore
from worker.leases import Leases

pytestmark = [pytest.mark.service, pytest.mark.anyio]

BELT = catalog.parse(belt())
COMMANDS = sorted(set(re.findall(r"(?<!\.p)call\(\s*'([A-Z]+)'", SCRIPT)))


def as_user(server, settings, *rights):
    user = ["plant", "reset", "on", ">secret", "~maintopt:*", "+@all", *rights]
    server.redis.execute_command("ACL", "SETUSER", *user)
    return replace(settings, redis_url=settings.redis_url.replace("://", "://plant:secret@"))


def reap(settings):
    with closing(Connection(settings.redis_url)) as connection:
        Reaper(connection, settings).reap()


async def test_without_channel_rights_jobs_end_and_waiters_look_for_themselves(server, settings):
    settings = as_user(server, settings)
    async with JobStore(settings).running() as store:
        solved, cancelled = [await store.create("", BELT) for _ in range(2)]
        waits = asyncio.gather(store.wait(solved, 60), store.wait(cancelled, 60))
        await asyncio.sleep(0.1)
        with closing(Leases(settings, "machine/worker")) as leases:
            assert leases.succeed(leases.claim(), b"{}", {})
        await store.cancel("", cancelled.id)
        # Sooner than a waiter looks that counts on being told.
        async with asyncio.timeout(4):
            assert [job.status for job in await waits] == ["succeeded", "cancelled"]


async def test_whichever_command_is_denied_a_step_changes_nothing(server, settings, leases):
    async with JobStore(settings).running() as store:
        await store.create("", BELT)
    claim = leases.claim()

    def contents():
        return {key: server.redis.dump(key) for key in server.redis.scan_iter()}

    before = contents()
    assert len(COMMANDS) >= 28
    for command in COMMANDS:
        url = as_user(server, settings, f"-{command}").redis_url
        with (
            closing(Connection(url)) as connection,
            pytest.raises(StoreMisconfigured, match=f"refuses {command}\\."),
        ):
            connection.take("succeed", claim.lease, b"result", 1, 1, "part", b"bytes")
        assert contents() == before


async def test_jobs_with_no_lease_and_no_place_in_line_run_again(server, settings, leases):
    settings = replace(settings, api_keys={"key": "north"})
    async with JobStore(settings).running() as store:
        running, kept, queued = [await store.create(owner, BELT) for owner in ("north", "", "")]
        lost, held = leases.claim(), leases.claim()
        server.redis.zrem("maintopt:leases", lost.lease)
        server.redis.zrem("maintopt:line", queued.id)
        reap(settings)
        assert (await store.get("north", running.id)).status == "queued"
        claims = [leases.claim(), leases.claim()]
        assert [(c.job.id, c.job.attempts) for c in claims] == [(running.id, 1), (queued.id, 1)]
        assert leases.claim() is None
        assert all(leases.succeed(claim, b"{}", {}) for claim in [*claims, held])
        assert (await store.get("", kept.id)).status == "succeeded"
        reap(settings)
        figures = await store.figures()
        assert (figures.queued, figures.running, figures.recoveries["outage"]) == (0, 0, 2)


async def test_a_stranded_sweep_runs_only_its_missing_cases(server, settings, store, leases):
    await store.create("", catalog.parse(sweep("abcd")))
    first, lost, third = (leases.claim() for _ in range(3))
    leases.end_case(first, b"{}")
    leases.end_case(third, b"{}")
    server.redis.delete("maintopt:leases", "maintopt:line")
    reap(settings)
    assert not leases.end_case(lost, b"{}")
    claims = [leases.claim(), leases.claim()]
    assert ([claim.case for claim in claims], leases.claim()) == ([1, 3], None)
    assert all(leases.end_case(claim, b"{}") for claim in claims)
    server.redis.delete("maintopt:line")
    reap(settings)
    assert leases.claim().case is None
