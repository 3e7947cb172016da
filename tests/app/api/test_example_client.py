import json
import os
import runpy
import subprocess
import sys
from contextlib import closing

import httpx
import pytest

from tests.app.api.helpers import BELT, all_items
from tests.reference import scenario_named
from tests.service import ROOT

SOURCE = ROOT / "examples" / "client.py"
EXAMPLE = runpy.run_path(str(SOURCE))


def test_it_solves_and_asks_for_decisions(service, tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(scenario_named("chapter 5, base")))
    (tmp_path / "r.json").write_text('[{"pump": [4, 0]}]')
    command = [sys.executable, SOURCE, service.url, "s.json", "r.json"]
    output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"NO_PROXY": "*"})
    headline, decision = output.splitlines()
    assert float(headline.split()[-1]) == pytest.approx(3.42455, rel=1e-5)
    assert json.loads(decision)["replace"] == {"pump": [True, False]}


def test_lost_answers_make_no_second_job(service):
    seen = []

    def lose_two_answers(answer):
        seen.append(answer)
        if len(seen) == 1:
            raise httpx.ReadError("lost on the way back")
        if len(seen) == 2:
            answer.status_code, answer.headers["Retry-After"] = 503, "0"

    client = EXAMPLE["Client"](service.url)
    client.http.event_hooks["response"].append(lose_two_answers)
    with closing(client.http):
        job = client.solve(BELT | {"reference": "retried"})
    assert len(seen) >= 3
    assert [j["id"] for j in all_items(service.client, "/v1/jobs", reference="retried")] == [
        job["id"]
    ]


def test_a_refusal_is_raised_with_its_problem(service):
    client = EXAMPLE["Client"](service.url)
    with closing(client.http), pytest.raises(EXAMPLE["MaintoptProblem"]) as caught:
        client.solve(BELT | {"age": -1})
    assert caught.value.args[0]["errors"][0]["pointer"] == "/age"
