"""The store's steps on a real server, with the test in the worker's place."""

import asyncio
import itertools
import json
import random
import signal
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest

from engine.jobs import catalog
from tests.worker.cluster import belt
from worker.jobs.connection import Connection
from worker.jobs.errors import (
    BadCursor,
    IdempotencyConflict,
    JobNotFound,
    QueueFull,
    StoreAway,
    StoreFull,
)
from worker.jobs.problems import time_limit
from worker.jobs.store import JobStore
from worker.leases import Leases

pytestmark = [pytest.mark.service, pytest.mark.anyio]

BELT = catalog.parse(belt())


async def test_a_job_comes_back_as_it_was_given(store, leases):
    text = '泵 "=1+1"\r\n\x00{tag}*'
    scenario = catalog.parse(belt(text, reference=text))
    job = await store.create(text, scenario)
    assert (job.name, job.reference, job.status, job.expires_at) == (text, text, "queued", None)
    assert catalog.parse(json.loads(await store.scenario(job))) == scenario
    assert await store.result(job) is None

    parts = {f"chunk:{i}": bytes([i % 256]) * 10_000 for i in range(1200)}
    assert leases.succeed(leases.claim(), b'{"age": 1}', parts)
    job = await store.get(text, job.id)
    assert await store.result(job) == b'{"age": 1}'
    assert all(store.read_part(job, name) == parts[name] for name in list(parts)[::97])
    assert abs(job.expires_at - job.finished_at - timedelta(days=30)) < timedelta(seconds=1)
    assert await store.page(text, reference=text) == ([job], None)


async def test_no_step_reaches_another_owners_job(store, leases):
    job = await store.create("north", BELT, "key", "digest")
    leases.succeed(leases.claim(), b"{}", {"part": b"x"})
    job = await store.get("north", job.id)
    borrowed = replace(job, owner="south", case_count=1)
    for step in (
        lambda: store.get("south", job.id),
        lambda: store.get("", job.id),
        lambda: store.get("north", f"{job.id}:parts"),
        lambda: store.cancel("south", job.id),
        lambda: store.delete("south", job.id),
        lambda: store.renew(borrowed),
        lambda: store.scenario(borrowed),
        lambda: store.result(borrowed),
        lambda: store.cases(borrowed, 0, 1),
        lambda: asyncio.to_thread(store.read_part, borrowed, "part"),
    ):
        with pytest.raises(JobNotFound):
            await step()
    assert await store.page("south") == ([], None)
    assert (await store.create("south", BELT, "key", "other digest")).id != job.id
    assert await store.get("north", job.id) == job


async def test_an_idempotency_key_lives_as_long_as_its_job(store):
    job = await store.create("", BELT, "key", "digest")
    assert await store.create("", BELT, "key", "digest") == job
    with pytest.raises(IdempotencyConflict):
        await store.create("", BELT, "key", "another")
    await store.delete("", job.id)
    assert (await store.create("", BELT, "key", "another")).id != job.id


async def test_a_retry_is_answered_even_when_the_queue_and_redis_are_full(server, settings, leases):
    async with JobStore(replace(settings, max_queued=2)).running() as store:
        job = await store.create("", BELT, "key", "digest")
        await store.create("", BELT)
        with pytest.raises(QueueFull, match="MAINTOPT_MAX_QUEUED"):
            await store.create("", BELT)
        assert await store.create("", BELT, "key", "digest") == job
        leases.claim()
        keys = set(server.redis.keys("maintopt:job:*"))
        server.redis.config_set("maxmemory", 1)
        try:
            with pytest.raises(StoreFull):
                await store.create("", BELT)
            assert (await store.create("", BELT, "key", "digest")).id == job.id
        finally:
            server.redis.config_set("maxmemory", 0)
        assert set(server.redis.keys("maintopt:job:*")) == keys


async def test_pages_agree_with_filtering_by_hand(store):
    chance = random.Random(1)
    scenarios = [catalog.parse(belt(reference=reference)) for reference in ("a", "b", "", None)]
    # More than one step's scan, so that a page has to go on where a scan left off.
    made = []
    for _ in range(31):
        # With hundreds at once, a connection can time out on a busy machine.
        made += await asyncio.gather(
            *(store.create("", s) for s in chance.choices(scenarios, k=20))
        )
    jobs = {job.id: job for job in sorted(made, key=lambda job: job.created_at, reverse=True)}
    for job_id in chance.sample(list(jobs), 30):
        jobs[job_id] = await store.cancel("", job_id)
    for status, kind, reference, limit in itertools.product(
        (None, "queued", "cancelled"),
        (None, "age_replacement", "sweep"),
        (None, "a", ""),
        (100, 620),
    ):
        filters = {"status": status, "kind": kind, "reference": reference}
        expected = [
            job
            for job in jobs.values()
            if all(value in (None, getattr(job, name)) for name, value in filters.items())
        ]
        listed, cursor = await store.page("", **filters, limit=limit)
        while cursor:
            page, cursor = await store.page("", **filters, limit=limit, cursor=cursor)
            assert page
            listed += page
        assert listed == expected
    with pytest.raises(BadCursor):
        await store.page("", cursor="-inf")


async def test_jobs_are_claimed_oldest_first_and_end_only_once(store, leases):
    first, second, third = [await store.create("", BELT) for _ in range(3)]
    await store.cancel("", second.id)
    claim, last = leases.claim(), leases.claim()
    assert (claim.job.id, last.job.id, leases.claim()) == (first.id, third.id, None)
    assert (claim.neighbours, last.neighbours, leases.beat(claim, 0.5, "Half")) == (1, 2, 2)

    leases.hand_back(claim)
    heir = leases.claim()
    assert (heir.job.id, heir.job.attempts) == (first.id, 1)
    assert not leases.beat(claim, 0.9, "Stale")
    assert not leases.succeed(claim, b'"stale"', {"part": b"stale"})
    assert not leases.fail(claim, time_limit(1))
    assert leases.succeed(heir, b'"right"', {})
    assert not leases.fail(heir, time_limit(1))
    assert await store.result(await store.cancel("", first.id)) == b'"right"'


async def test_a_claim_whose_answer_was_lost_is_given_again(store, settings):
    await asyncio.gather(store.create("", BELT), store.create("", BELT))
    with closing(Connection(settings.redis_url)) as connection:
        first, again = (connection.take("claim", "m/w/1/token", 10**7, "") for _ in range(2))
    assert first == again
    assert (await store.figures()).queued == 1


async def test_waiters_are_told_of_each_kind_of_ending(store, leases, server):
    solved, cancelled, deleted, idle = [await store.create("", BELT) for _ in range(4)]
    waits = [asyncio.create_task(store.wait(job, 60)) for job in (solved, cancelled, deleted, idle)]
    assert (await store.wait(idle, 0.1)).status == "queued"
    # News of this ending is published while the subscription is down.
    server.redis.client_kill_filter(_type="pubsub")
    leases.succeed(leases.claim(), b"{}", {})
    async with asyncio.timeout(4):
        assert (await waits[0]).status == "succeeded"
        await store.cancel("", cancelled.id)
        assert (await waits[1]).status == "cancelled"
        await store.delete("", deleted.id)
        with pytest.raises(JobNotFound):
            await waits[2]
        store.release_waiters()
        assert (await waits[3]).status == "queued"


async def test_renewing_takes_the_present_retention(store, settings, leases):
    job = await store.create("", BELT)
    leases.succeed(leases.claim(), b"{}", {})
    before = await store.get("", job.id)
    assert (await store.renew(job)).expires_at > before.expires_at
    async with JobStore(replace(settings, retention_days=0)).running() as keeper:
        assert (await keeper.renew(job)).expires_at is None
    async with JobStore(replace(settings, retention_days=1e-9)).running() as brief:
        await brief.renew(job)
    await asyncio.sleep(0.01)
    with pytest.raises(JobNotFound):
        await store.get("", job.id)
    assert await store.page("") == ([], None)


async def test_a_loss_that_nobody_witnessed_is_not_counted(settings):
    settings = replace(settings, lease_seconds=2)
    with closing(Leases(settings, "machine/worker")) as leases:
        async with JobStore(settings).running() as store:
            job = await store.create("", BELT)
        leases.claim()
        await asyncio.sleep(1.1)
        async with JobStore(settings).running() as store:
            for used in (0, 1):
                while (job := await store.get("", job.id)).status == "running":
                    await asyncio.sleep(0.02)
                assert (job.status, job.attempts) == ("queued", used)
                leases.claim()
            recoveries = (await store.figures()).recoveries
    assert recoveries == {"outage": 1, "worker_lost": 1, "handed_back": 0}


async def test_a_job_that_keeps_taking_the_service_down_is_not_excused_for_ever(server, settings):
    settings = replace(settings, lease_seconds=1)
    async with JobStore(settings).running() as store:
        job = await store.create("", BELT)
    server.redis.hset(f"maintopt:job:{job.id}:lost", mapping={"excused job": 10, "job": 2})
    with closing(Leases(settings, "machine/worker")) as leases:
        leases.claim()
    await asyncio.sleep(0.6)
    async with JobStore(settings).running() as store:
        assert (await store.wait(job, 60)).error["type"].endswith("worker-lost")


async def test_figures_count_what_happened(store, leases):
    jobs = [await store.create("", BELT) for _ in range(5)]
    leases.succeed(leases.claim(), b"{}", {})
    leases.fail(leases.claim(), time_limit(1))
    leases.claim()
    await store.delete("", jobs[0].id)
    figures, kind = await store.figures(), BELT.kind
    assert (figures.queued, figures.running, figures.workers) == (2, 1, 0)
    stored = {status: count for (_, status), count in figures.stored.items()}
    assert stored == {"queued": 2, "running": 1, "failed": 1, "succeeded": 0}
    assert figures.ended == {(kind, "succeeded"): 1, (kind, "failed"): 1}
    assert figures.durations[kind].buckets[-2:] == [("3600.0", 2), ("+Inf", 2)]
    assert figures.durations[kind].sum_seconds > 0


async def test_a_long_line_of_requests_is_no_outage_unless_it_stands_still(store, server):
    job = await store.create("", BELT)

    def burst():
        return asyncio.gather(*(store.get("", job.id) for _ in range(400)), return_exceptions=True)

    async def from_afar(script=store._redis._script, **step):
        """So slow that the last in line waits for longer than the time-out."""
        await asyncio.sleep(0.2)
        return await script(**step)

    store._redis._script = from_afar
    assert await burst() == [job] * 400

    server.store.signal_family(signal.SIGSTOP)
    try:
        async with asyncio.timeout(10):
            assert {type(answer) for answer in await burst()} == {StoreAway}
    finally:
        server.store.signal_family(signal.SIGCONT)
    assert await store.get("", job.id) == job


async def test_an_absent_server_is_a_clear_error(settings):
    async with JobStore(replace(settings, redis_url=f"{settings.redis_url}.no")).running() as store:
        with pytest.raises(StoreAway, match="does not answer"):
            await store.create("", BELT)
