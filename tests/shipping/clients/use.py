"""A program on the generated Python client: `python use.py URL EXAMPLES`."""

import json
import sys
import zipfile
from pathlib import Path

from maintopt_client import Client, models
from maintopt_client.api.fits import fit_degradation
from maintopt_client.api.jobs import create_job, estimate_job, get_job, get_scenario, list_jobs
from maintopt_client.api.results import get_cases, get_decisions, get_policy, get_report
from maintopt_client.types import File

client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})
examples = Path(sys.argv[2])
schemas = client.get_httpx_client().get("/openapi.json").json()["components"]["schemas"]
classes = schemas["Scenario"]["discriminator"]["mapping"]


def ended(job):
    while job.status in ("queued", "running"):
        job = get_job.sync(job.id, client=client, prefer="wait=2")
    assert job.status == "succeeded", job.error
    # A result that fits no generated class would be left as a dictionary.
    assert job.result.kind == job.kind
    return job


jobs = {}
for file in sorted(examples.glob("*.json")):
    given = json.loads(file.read_bytes())
    scenario = getattr(models, classes[given["kind"]].rpartition("/")[2]).from_dict(given)
    assert scenario.to_dict() == given, file.name
    assert estimate_job.sync(client=client, body=scenario).accepted
    # The published studies take long, and have the same form as sweep.json.
    if not file.name.startswith("study_"):
        job = jobs[file.stem] = ended(create_job.sync(client=client, body=scenario))
        assert type(get_scenario.sync(job.id, client=client)) is type(scenario)

pumps, study = jobs["two_pumps"].id, jobs["sweep"].id
readings = models.DecisionRequest.from_dict({"readings": [{"pump": [4, 0]}]})
with (examples / "synthetic_liner_wear.csv").open("rb") as table:
    ended(fit_degradation.sync(client=client, body=File(table)))
seen = {
    "cost_rate": jobs["two_pumps"].result.cost_rate,
    "rows": len(get_policy.sync(pumps, client=client).items),
    "csv": get_policy.sync(pumps, client=client, format_=models.GetPolicyFormat.CSV),
    "decisions": get_decisions.sync(pumps, client=client, body=readings).to_dict(),
}
cases = get_cases.sync(study, client=client, format_=models.GetCasesFormat.CSV)
assert len(cases.splitlines()) == 1 + len(get_cases.sync(study, client=client).items)
book = get_policy.sync(pumps, client=client, format_=models.GetPolicyFormat.XLSX)
assert zipfile.ZipFile(book.payload).read("xl/worksheets/sheet1.xml").count(b"<row ") == 22
assert "</html>" in get_report.sync(pumps, client=client)
assert len(list_jobs.sync(client=client, limit=2).items) == 2
assert get_job.sync("unknown", client=client).status == 404
print(json.dumps(seen))
