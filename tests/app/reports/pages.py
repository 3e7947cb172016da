"""Scenarios to report on, and a reader of the pages."""

from collections import defaultdict
from functools import cache
from html.parser import HTMLParser

import numpy as np

from app.reports import render_report
from engine.jobs import catalog
from engine.jobs.solution import solve_job
from tests.engine.sweep.studies import BELT, factor, pumps
from tests.reference import scenario_named

NAMES = ["<script>", "=1+1", "$x^$", "Ü", "泵"]
MARKUP = '</title></svg>"><img src=x onerror=document.write(1)>{{7*7}}&amp;'
UNBROKEN = "W" * 200


def solve(data):
    job = solve_job(catalog.parse(data))
    return job.scenario, job.result, job


def report(data):
    return render_report(solve(data)[2])


def renamed(scenario, names):
    first = scenario["components"]
    return scenario | {
        "components": [first[i % len(first)] | {"name": n} for i, n in enumerate(names)]
    }


def lives(count):
    random = np.random.default_rng(1)
    ages, ends = 1000 * random.weibull(2.2, count), random.uniform(300, 1600, count)
    records = [
        {"time": min(a, e), "failed": a < e}
        for a, e in zip(ages.tolist(), ends.tolist(), strict=True)
    ]
    return {"kind": "lifetime_fit", "records": records}


def wear(units, count):
    levels = np.random.default_rng(1).gamma(7, 0.07, (len(units), count)).cumsum(axis=1)
    readings = [
        {"unit": unit, "time": 250 * (k + 1), "level": level}
        for unit, path in zip(units, levels.tolist(), strict=True)
        for k, level in enumerate(path)
    ]
    return {"kind": "degradation_fit", "readings": readings}


def register(names):
    """A plan with these as its classes, its grades and its assets' ids."""
    grades = {"type": "grades", "mean_times": [3] * (len(names) - 1), "names": names}
    costs = {"preventive_cost": 4, "corrective_cost": 30, "degradation": grades}
    return {
        "kind": "renewal_plan",
        "horizon": 4,
        "budget": 8,
        "classes": [costs | {"name": name} for name in names],
        "assets": [{"id": name, "class": name, "level": name} for name in names],
    }


def plant(components, names):
    """A system of each name, with one of the components."""
    systems = [
        {"name": name, "min_working": 1, "system_failure_cost": 30, "components": [component]}
        for name, component in zip(names, components, strict=True)
    ]
    start = {s["name"]: [{s["name"]: [1]}] for s in systems}
    return {"kind": "plant_policy", "setup_cost": 10, "systems": systems} | {
        "compare": [{"rule": "failure_based"}, {"rule": "threshold"}],
        "simulate": {"horizon": 20, "step": 10, "replications": 20, "start": start},
    }


def with_awkward_names(kind):
    """A scenario with awkward text wherever its kind takes any."""
    names = [*NAMES, MARKUP, UNBROKEN]
    source = {"columns": {"time": MARKUP}, "sheet": UNBROKEN, "notes": NAMES}
    small = pumps(min_working=5, compare=[{"rule": "failure_based"}])
    small["components"][0] |= {"count": 1, "failure_level": 2}
    paths = ["/preventive_cost", "/corrective_cost", "/discount_rate", "/lifetime/scale"]
    paths += ["/lifetime/shape", "/name", "/reference"]
    levels = [[50, -1], [400, 500, 600, 700, 800, 900, 1000], [0], [1000], [2], NAMES[:2], [MARKUP]]
    scenario = {
        "replacement_policy": renamed(small, names),
        "maintenance_program": renamed(scenario_named("bogie"), names),
        "plant_policy": plant(renamed(small, names)["components"], names),
        "renewal_plan": register(names),
        "age_replacement": BELT,
        "lifetime_fit": lives(60) | {"source": source},
        "degradation_fit": wear(names, 8) | {"source": source},
        "sweep": {
            "kind": "sweep",
            "base": BELT,
            "factors": [
                factor(path, name=name, values=values)
                for path, name, values in zip(paths, names, levels, strict=True)
            ],
            "outputs": ["/cost_rate", "/age"],
        },
    }[kind]
    return scenario | {"name": " ".join([*NAMES, MARKUP]), "reference": UNBROKEN}


@cache
def awkward_report(kind):
    return report(with_awkward_names(kind))


class Page(HTMLParser):
    """A report's texts by tag, its table rows, and its attributes."""

    def __init__(self, html):
        super().__init__()
        self.texts = defaultdict(list)
        self.rows, self.attributes, self.tags = [], [], []
        self.feed(html)
        self.headline = self.texts["h1"][0]
        self.prose = " ".join(self.texts["p"])

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs
        if tag == "tr":
            self.rows.append([])
        elif tag in ("th", "td"):
            self.rows[-1].append("")

    def handle_data(self, data):
        if data.strip():
            self.texts[self.tags[-1]].append(data)
            if self.tags[-1] in ("th", "td"):
                self.rows[-1][-1] += data

    def row(self, name):
        return next(row[1:] for row in self.rows if row[0] == name)
