"""What a Python program may rely on in every later release."""

import inspect
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest

import engine
from engine.jobs.replacement.examples import EXAMPLES
from tests.reference import scenario_named


def test_the_names_and_their_arguments():
    errors = {"InvalidInput", "MaintoptError", "SolveFailed", "TooLarge"}
    assert set(engine.__all__) == errors | {"Solution", "estimate", "solve"}
    assert list(inspect.signature(engine.solve).parameters) == ["scenario", "progress", "memory_mb"]
    assert list(inspect.signature(engine.estimate).parameters) == ["scenario", "memory_mb"]
    solution = engine.solve(scenario_named("chapter 5, base"))
    public = {name for name in dir(solution) if not name.startswith("_")}
    assert public == {"result", "policy", "decide", "cases"}


def test_a_refusal_lists_its_faults():
    with pytest.raises(ValueError) as refusal:
        engine.solve(scenario_named("chapter 5, base") | {"peroid": 2})
    (fault,) = refusal.value.errors
    assert fault.pointer == "/peroid" and "did you mean 'period'?" in fault.detail


def test_the_memory_limit_holds_for_the_estimate_and_the_solve():
    scenario = scenario_named("9 different")
    assert engine.estimate(scenario)["accepted"]
    assert not engine.estimate(scenario, memory_mb=500)["accepted"]
    with pytest.raises(engine.TooLarge, match="10,077,696 states"):
        engine.solve(scenario, memory_mb=500)


def test_progress_stops_a_solve_by_raising():
    def stop(fraction, message):
        if fraction > 0.2:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        engine.solve(scenario_named("17-of-20"), progress=stop)


def threaded_cost(_=None):
    return engine.solve(EXAMPLES["pump_station"].scenario).result["cost_rate"]


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")
def test_threads_may_solve_at_once_and_a_fork_may_follow():
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(threaded_cost, range(2))
    with multiprocessing.get_context("fork").Pool(1) as children:
        assert children.apply(threaded_cost) == first == second
