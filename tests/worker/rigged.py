"""The real worker, with a solver that misbehaves on cue: `python -m tests.worker.rigged N`.

A scenario named "cue gate" acts on the cue, and is then solved as usual. Every solve is noted in
a file, and every result is signed with the process that made it.
"""

import json
import os
import signal
import time
from pathlib import Path

NOTES = "solves.jsonl"


def _act(cue, gate, progress):
    """Gives the parts to add to the output."""
    from engine.core.errors import SolveFailed
    from engine.core.threads import in_parallel

    match cue:
        case "hold":
            while not gate.exists():
                progress(0.25, "Holding")
                time.sleep(0.01)
        case "threads":
            while not gate.exists():
                progress(0.25, f"{len(in_parallel(range, 10**6))} threads")
                time.sleep(0.01)
        case "deaf":
            while not gate.exists():
                time.sleep(0.01)
        case "hog":
            held = []
            for _ in range(100):
                held.append(b"x" * 10 * 2**20)
                progress(0.25, "Hogging")
                time.sleep(0.01)
        case "leak":
            _leaked.append(b"x" * 500 * 2**20)
        case "die":
            os.kill(os.getpid(), signal.SIGKILL)
        case "crash":
            raise ZeroDivisionError("a secret of the code")
        case "refuse":
            raise SolveFailed("The iteration does not settle. Loosen the tolerance.")
        case "table":
            return {f"chunk:{i}": os.urandom(2**20) for i in range(24)}
    return {}


_leaked = []


def _rig():
    from engine.core.schema import ResultWarning
    from engine.jobs import catalog
    from engine.jobs.kinds import Output

    folder, solve = Path(os.environ["MAINTOPT_TEST_FOLDER"]), catalog.solve

    def rigged(scenario, progress, memory_mb):
        with (folder / NOTES).open("a") as notes:
            notes.write(json.dumps({"pid": os.getpid(), **scenario.model_dump()}) + "\n")
        cue, _, gate = (scenario.name or "").partition(" ")
        parts = _act(cue, folder / gate, progress)
        output = solve(scenario, progress, memory_mb)
        signature = ResultWarning(code="solved_by", message=str(os.getpid()))
        result = output.result.model_copy(update={"warnings": [signature]})
        return Output(result, {**output.parts, **parts})

    catalog.solve = rigged


if __name__ == "__main__":
    import worker.server
    from worker.__main__ import main

    # These tests start many workers, and solve nothing that has a kernel.
    worker.server.warm_up = lambda: None
    _rig()
    import engine.jobs.age_replacement.solver  # noqa: F401

    main()
