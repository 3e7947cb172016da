"""A sweep's cases fan out over the workers, and survive what single jobs survive."""

from collections import Counter

import pytest

from engine.jobs import catalog
from tests.worker.cluster import assert_right, belt, signer, sweep


@pytest.mark.long
def test_a_thousand_cases_survive_the_kill_of_a_worker(cluster):
    plain, held = cluster.cue("plain"), cluster.cue("hold")
    costs = range(500, 1000)
    job = cluster.submit(sweep([plain, held], costs))
    # The first half is done, and each worker is in the middle of a case.
    victim = cluster.solver(held, attempt=2)
    assert 0.49 < cluster.job(job)["progress"]["fraction"] < 0.5
    cluster.worker_of(victim).kill()
    cluster.release(held)

    ended = cluster.wait(job)
    assert (ended["status"], ended["attempts"]) == ("succeeded", 2)
    assert (ended["result"]["case_count"], ended["result"]["failed_count"]) == (1000, 0)
    cases = cluster.cases(job)
    assert [case["index"] for case in cases] == list(range(1000))
    for case in cases[::37] + cases[499:503]:
        assert_right(case["result"], belt(corrective_cost=case["levels"]["cost"]))
    rates = [case["result"]["cost_rate"] for case in cases]
    assert rates[:500] == rates[500:] == sorted(set(rates))
    assert len({signer(case["result"]) for case in cases[:500]}) == 2
    solves = cluster.solves(plain) + cluster.solves(held)
    times_solved = Counter((solve["name"], solve["corrective_cost"]) for solve in solves)
    assert Counter(times_solved.values()) == {1: 999, 2: 1}


@pytest.mark.service
def test_the_summary_is_that_of_the_sweep_solved_in_one_process(cluster):
    study = sweep(["plain"], [900, -1, 300])
    result = cluster.solve(study)["result"]
    alone = catalog.solve(catalog.parse(study)).result.model_dump(mode="json")
    assert result["effects"] == alone["effects"]
    assert (result["failed_count"], result["cheapest"]["index"]) == (1, 2)


@pytest.mark.service
def test_a_single_job_goes_ahead_of_a_sweeps_remaining_cases(cluster):
    names = [cluster.cue("hold") for _ in range(20)]
    job = cluster.submit(sweep(names))
    for name in names[:2]:
        cluster.solver(name)
    single = cluster.submit(belt())
    for name in names[:2]:
        cluster.release(name)
    assert_right(cluster.wait(single)["result"], belt())

    solvers = [cluster.solver(name) for name in names[2:4]]
    statuses = [case["status"] for case in cluster.cases(job)]
    assert statuses == ["succeeded"] * 2 + ["running"] * 2 + ["queued"] * 16

    assert cluster.client.post(f"/v1/jobs/{job['id']}/cancel").json()["status"] == "cancelled"
    for solver in solvers:
        cluster.worker_of(solver).await_log(f"job {job['id']} case . was cancelled")
    cases = cluster.cases(job)
    assert [case["status"] for case in cases] == ["succeeded"] * 2 + ["cancelled"] * 18
    assert [case["levels"]["cue"] for case in cases] == names
    assert not any(cluster.solves(name) for name in names[4:])

    cluster.client.delete(f"/v1/jobs/{job['id']}")
    assert cluster.traces_of(job) == []


@pytest.mark.service
def test_cases_that_fail_or_kill_their_worker_leave_the_rest(cluster):
    killer = cluster.cue("die")
    job = cluster.solve(sweep([killer, "crash", "plain", "refuse"]))
    assert (job["status"], job["result"]["failed_count"]) == ("succeeded", 3)
    cases = cluster.cases(job)
    reasons = [case["error"] and case["error"]["type"].split(":")[-1] for case in cases]
    assert reasons == ["worker-lost", "internal-error", None, "solve-failed"]
    assert (len(cluster.solves(killer)), job["attempts"]) == (3, 3)
    assert_right(cases[2]["result"], belt())
