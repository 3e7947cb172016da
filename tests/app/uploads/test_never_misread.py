"""Known histories, written in many layouts, are read right or refused.

A user who knows the truth then answers each question with a choice that it offers, and must
arrive at the right lives too.
"""

import random
from datetime import datetime, timedelta
from typing import NamedTuple

import pytest

from app.tables.questions import OpenQuestion
from app.uploads import READERS
from app.uploads.preview import as_shown
from engine.core.errors import InvalidInput
from engine.jobs.fitting.histories import Histories
from tests.app.tables.files import as_text
from tests.app.uploads.files import degradation, lifetime

LAST_DAY = datetime(2025, 12, 31)
LAYOUTS = "meter", "gaps", "log", "log from new", "orders", "lives"
HEADERS = {
    "unit": ["Asset", "Equipment no", "machine_id", "Tag", "Pump", "Conveyor", "Objekt", "Rig"],
    "time": ["Hours", "Age", "time", "Odometer", "Run days", "Laufleistung", "Counter"],
    "gap": ["Hours", "Days", "TBF", "Time to failure", "Life", "Spanne"],
    "failed": ["Status", "Event", "Type", "Order type", "Result", "Kennung"],
    "date": ["Date", "Failure date", "Reported", "timestamp", "Wann"],
    "installed": ["Installed", "Commissioned", "Installation date", "In service"],
    "job": [
        "Malfunction start,Malfunction end",
        "Start,End",
        "From,To",
        "Down,Up",
        "Opened,Closed",
    ],
    "life": ["Installed,Removed", "Start,End", "Date in,Date out", "Fitted,Replaced"],
}
# A failure, a planned replacement, and the end of observation.
WORDS = [
    ("failed", "planned replacement", "running"),
    ("F", "S", "S"),
    ("Corrective", "Preventive", "end"),
    ("breakdown", "overhaul", "in service"),
    ("ZM01", "ZM02", "ZM09"),
]
DISTRACTIONS = {
    "Cost": lambda draw, asset: round(draw.uniform(50, 9000), 2),
    "Labour hours": lambda draw, asset: draw.randint(1, 40),
    "Work order": lambda draw, asset: draw.randint(700_000, 799_999),
    "Site": lambda draw, asset: ["North", "South"][asset % 2],
    "Technician": lambda draw, asset: draw.choice(["crew A", "crew B", "crew C", "crew D"]),
    "Priority": lambda draw, asset: draw.randint(1, 4),
    "Temperature": lambda draw, asset: round(draw.gauss(60, 5), 1),
    "Index 7": lambda draw, asset: round(draw.uniform(1, 900), 1),
    "Shift hours": lambda draw, asset: draw.choice([8, 12]),
}


class Life(NamedTuple):
    asset: int
    began: int
    """In days before the last day, as a negative number. So is `ended`."""
    ended: int
    how: int
    """An index of `WORDS`."""
    age: int
    """The asset's days of running, at the end of this life."""
    first: bool


def known_lives(draw, repair_days):
    renewals, found = draw.choice([0, 0, 0.25]), []
    for asset in range(draw.choice([2, 5, 12])):
        day, age = -draw.randint(900, 2500), 0
        while day < 0:
            days = 1 + round(draw.weibullvariate(300, 1.5))
            how = 2 if day + days + repair_days >= 0 else int(draw.random() < renewals)
            days = -day if how == 2 else days
            found.append(Life(asset, day, day + days, how, age + days, age == 0))
            day, age = day + days + repair_days, age + days
    return found


def written(day):
    return (LAST_DAY + timedelta(day)).date().isoformat()


def layout(name, draw):
    """The columns as (parameter, header, a life's cell), the lives in the file, and those shown."""
    repair_days = 2 * (name == "orders")
    lives = known_lives(draw, repair_days)
    began = {life.asset: life.began for life in lives if life.first}
    events, later = [v for v in lives if v.how < 2], [v for v in lives if not v.first]

    def column(parameter, kind, cell):
        return parameter, draw.choice(HEADERS[kind]), cell

    def pair(kind, parameters, *cells):
        return list(zip(parameters, draw.choice(HEADERS[kind]).split(","), cells, strict=True))

    date = column("date", "date", lambda life: written(life.ended))
    if name == "meter":
        return [column("time", "time", lambda life: life.age)], lives, lives
    if name == "gaps":
        return [column("time", "gap", lambda life: life.ended - life.began)], lives, lives
    if name == "log":
        return [date], events, later
    if name == "log from new":
        installed = column("start", "installed", lambda life: written(began[life.asset]))
        logged = {life.asset for life in events}
        return [installed, date], events, [life for life in lives if life.asset in logged]
    if name == "orders":
        cells = date[2], lambda life: written(life.ended + repair_days)
        return pair("job", ("date", "end"), *cells), events, later
    cells = lambda life: written(life.began), lambda life: written(life.ended) * (life.how < 2)
    return pair("life", ("start", "end"), *cells), lives, lives


def case(name, seed):
    """A file, the true parameters, and the lives that it shows."""
    draw = random.Random(f"{name} {seed}")
    columns, rows, shown = layout(name, draw)
    words, prefix = draw.choice(WORDS), draw.choice(["P-", "", "unit "])
    columns += [
        ("unit", draw.choice(HEADERS["unit"]), lambda life: f"{prefix}{101 + life.asset}"),
        ("failed", draw.choice(HEADERS["failed"]), lambda life: words[life.how]),
    ]
    truth = {parameter: header for parameter, header, _ in columns}
    truth |= {"failed_value": words[0], "observed_until": written(0), "from_new": "true"}
    truth["clock"] = "since_last" if name in ("gaps", "lives") else "cumulative"
    truth["renewed_value"] = words[1] if any(life.how == 1 for life in rows) else "none"
    for header in draw.sample(sorted(DISTRACTIONS), draw.randint(0, 3)):
        columns.append((None, header, lambda v, h=header: DISTRACTIONS[h](draw, v.asset)))
    draw.shuffle(columns)
    order = draw.choice(["asset", "asset", "date", "newest", "none"])
    if order != "asset":
        rows = sorted(rows, key=lambda life: life.ended, reverse=order == "newest")
    if order == "none":
        draw.shuffle(rows)
    table = [[header for _, header, _ in columns], *([c(v) for *_, c in columns] for v in rows)]
    lives = sorted((life.ended - life.began, life.how == 0) for life in shown)
    return as_text(table, draw.choice(",;\t")), truth, lives


def lives_in(scenario):
    if scenario.records:
        return sorted((r["time"], r["failed"]) for r in scenario.records for _ in range(r["count"]))
    lives = Histories.of(scenario.events, scenario.from_new).lives()
    return sorted(zip(lives.time.round(6).tolist(), lives.failed.tolist(), strict=True))


def true_answer(question, truth, given):
    for parameters in (as_shown(choice).parameters for choice in question.choices):
        answer = {name: value or truth.get(name) for name, value in parameters.items()}
        # A column that the file does not have is truly 'none'.
        true = all(value == truth.get(name, "none") for name, value in answer.items())
        if true and not answer.items() <= given.items():
            return answer
    pytest.fail(f"No choice is true of {truth}, after {given}: {question}")


def check(name, seed):
    file, truth, lives = case(name, seed)
    given = {}
    while True:
        try:
            assert lives_in(lifetime(file, **given)) == lives, (given, file[:300])
            return len(given)
        except OpenQuestion as question:
            given |= true_answer(question, truth, given)


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.slow
def test_a_history_is_read_right_at_once_or_after_true_answers(name):
    answers = [check(name, seed) for seed in range(60)]
    assert min(answers) <= (4 if name == "log from new" else 1)


SMALL_FILES = (
    "Installed,Removed,Inspected,Failed\n2020-01-01,2021-01-01,50,2\n2020-01-01,,48,0\n",
    "From,To,At risk,Failed\n0,5,50,2\n5,9,48,3\n",
    "Lower,Upper,Status,Count\n0,5,Left,2\n5,inf,Right,3\n",
    "Model,Unit days,Failures,Suspensions\na,310,12,1\nb,98,0,2\n",
    "Asset,Date,Hours,Status\nA,2020-01-01,10,F\nA,2020-02-01,20,F\nA,2020-03-01,30,S\n",
    "Order,Asset,Start,End\n71,A,2020-01-01,2020-01-02\n72,A,2020-05-01,2020-05-02\n",
    "Unit,2010,2015,2020\nA,9,8,7\nB,9,,6\n",
    "Unit,Site,Year,Wear\nA,N,2010,1\nA,N,2012,2.5\n",
)
SETTINGS = {
    "clock": ["cumulative", "since_last", "inspections"],
    "tally": ["separate", "new", "cumulative"],
    "observed_until": ["2021-01-01"],
    "observed_from": ["2020-01-01"],
    "grades": ["9,8,7"],
    "where": ["1=A", "4=2"],
    **{name: ["true", "false"] for name in ("from_new", "falls", "skip_incomplete")},
    **{f"{name}_value": ["F", "2", "none"] for name in ("failed", "renewed", "left", "ended")},
}


def try_any_options(seed):
    draw = random.Random(seed)
    kind, read = draw.choice([("lifetime", lifetime)] * 3 + [("degradation", degradation)])
    values = dict.fromkeys(READERS[kind].roles, ("1", "2", "3", "4", "none")) | SETTINGS
    names = sorted(values.keys() & READERS[kind].options.model_fields.keys())
    options = {name: draw.choice(values[name]) for name in draw.sample(names, draw.randint(0, 4))}
    try:
        assert read(draw.choice(SMALL_FILES), **options).source.columns
    except InvalidInput as refusal:
        assert 20 < len(str(refusal)) < 1500


def test_any_options_on_any_layout_give_a_reading_or_a_message():
    for seed in range(600):
        try_any_options(seed)
