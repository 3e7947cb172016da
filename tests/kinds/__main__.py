"""The command line, or with a number a worker, of a maintopt that has one more kind of job."""

import sys
from pathlib import Path

import app.reports
from engine.jobs import catalog

catalog._ENTRIES["toy_plan"] = "tests.kinds.toy_plan.kind:KIND"
catalog.KIND_NAMES = tuple(catalog._ENTRIES)
app.reports.__path__.append(str(Path(__file__).parent))

if sys.argv[1].isdigit():
    import worker.server
    from worker.__main__ import main

    worker.server.warm_up = lambda: None
else:
    from app.cli import main

main()
