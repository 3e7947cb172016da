"""A form gives back what it was filled with, and reads what is typed or refuses it at its input."""

import asyncio
import json
import re

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.api import create_app
from app.web.forms.shapes import MAX_ROWS, Branching, FieldGroup, RowList
from app.web.forms.texts import Mistyped, Typing
from app.web.scenarios import costs_in, off_by_half, shape_for
from engine.jobs import catalog
from tests.app.reports.pages import MARKUP, NAMES, lives, renamed
from tests.app.web.markup import Markup
from tests.service import ROOT
from worker.jobs.settings import Settings

APP = create_app(Settings())
APP.state.large_bodies = None
EXAMPLES = {file.stem: json.loads(file.read_bytes()) for file in ROOT.glob("examples/*.json")}
PUMPS = EXAMPLES["two_pumps"]


def ask(path, body=None):
    async def answer():
        transport = httpx.ASGITransport(APP)
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
            return await client.request("GET" if body is None else "POST", path, content=body)

    return asyncio.run(answer())


def loaded(scenario):
    answer = ask("/ui/load", json.dumps(scenario))
    assert answer.status_code == 200, answer.text
    return Markup(answer.text)


def press(page, do, changes=()):
    return ask(page.values("action")[0], page.posting(do, changes))


def after(page, do, changes=()):
    return Markup(press(page, do, changes).text)


def saved(page, changes=()):
    return press(page, "download", changes).json()


@pytest.mark.parametrize(
    "scenario",
    [
        *(pytest.param(EXAMPLES[name], id=name) for name in sorted(EXAMPLES)),
        renamed(PUMPS, [*NAMES, MARKUP, " a\tb\n", '"x"', "a;b", "1.10"]) | {"name": MARKUP},
        lives(MAX_ROWS + 1),
        EXAMPLES["two_stations"]
        | {
            "compare": [{"rule": "threshold", "threshold": {"station": {"pump": 3}}}],
            "simulate": {"horizon": 9, "start": {"station": [{"pump": [4, 0]}, {"pump": [1, 2]}]}},
        },
    ],
)
def test_a_scenario_comes_out_of_its_form_as_it_went_in(scenario):
    page = loaded(scenario)
    assert catalog.parse(saved(page)) == catalog.parse(scenario)
    assert len(page.values("id")) == len(set(page.values("id")))
    assert "img" not in dict(page.tags)


@pytest.mark.parametrize("kind", catalog.KIND_NAMES)
def test_each_kind_opens_with_an_example_that_is_ready_and_with_an_empty_form(kind):
    page = Markup(ask(f"/ui/new?kind={kind}").text)
    assert "Estimated time" in page.text
    assert not {"(money)", "(time units)", "(per time unit)"} & set(
        re.findall(r"\(.*?\)", page.text)
    )
    assert "ready to run" in after(page, "check").text
    empty = after(Markup(ask(f"/ui/new?kind={kind}&example=none").text), "run")
    assert "your attention" in empty.text and "No estimate yet" in empty.text


def fields_within(shape, seen):
    if isinstance(shape, FieldGroup):
        for field in shape.fields.values():
            if (key := (field.name, field.help, shape.about)) not in seen:
                seen.add(key)
                yield field
                yield from fields_within(field.shape, seen)
    elif isinstance(shape, Branching | RowList):
        for inner in [shape.row] if isinstance(shape, RowList) else shape.branches.values():
            yield from fields_within(inner, seen)


@pytest.mark.parametrize("kind", catalog.KIND_NAMES)
def test_no_label_or_help_speaks_of_json_and_every_cost_has_its_unit(kind):
    fields = list(fields_within(shape_for(kind), set()))
    assert {*catalog.get(kind).scenario.model_fields} - {f.name for f in fields} == {"kind"}
    for field in fields:
        assert not any(word in field.label + field.help for word in ("`", "JSON", "null", "Null"))
        assert "_" not in field.label
        assert field.unit.startswith("money") or "cost" not in field.name


def test_faults_stand_at_their_inputs_and_nothing_typed_is_lost():
    typed = {"f.setup_cost": "-4", "f.components.0.count": "two", "f.tolerance": "5%"}
    before = loaded(PUMPS)
    page = after(before, "run", typed)
    assert set(page.faulty) == set(typed)
    assert page.fields == before.fields | typed
    assert "Component “pump” › How many: “two” is not a number" in page.text
    assert "Cost of a visit: This must be at least 0." in page.text


def test_a_job_that_is_too_large_is_not_run_and_can_be_opened_as_a_plant():
    page = loaded(renamed(PUMPS, list("abcdefghijkl")))
    page = after(page, "run", {f"f.components.{n}.preventive_cost": n + 1 for n in range(12)})
    assert "Too large to run" in page.text and "To shrink it" in page.text
    assert '{"' not in page.text and "enlarge" in page.values("value")
    system, plant = saved(page), saved(after(page, "enlarge"))
    moved = {
        name: system.pop(name) for name in ("min_working", "system_failure_cost", "components")
    }
    assert plant == system | {"kind": "plant_policy", "systems": [{"name": "all", **moved}]}


def test_a_number_that_may_be_read_in_two_ways_is_asked_about():
    page = after(loaded(PUMPS), "run", {"f.setup_cost": "1,500"})
    assert page.faulty == ["f.setup_cost"] and "may mean 1500 or 1.500" in page.text
    assert saved(page, {"decimal": "point"})["setup_cost"] == 1500
    assert saved(page, {"decimal": "comma"})["setup_cost"] == 1.5
    assert saved(page, {"f.setup_cost": "€ 12 500,5"})["setup_cost"] == 12500.5


def test_rows_are_added_copied_and_removed():
    page = after(loaded(PUMPS), "copy f.components.0")
    page = after(page, "add f.components", {"f.components.1.name": "spare"})
    assert [each.get("name") for each in saved(page)["components"]] == ["pump", "spare", None]
    page = after(after(page, "remove f.components.0"), "remove f.components.2")
    assert saved(page)["components"] == [PUMPS["components"][0] | {"name": "spare"}]


def test_a_studys_factors_follow_their_rows_when_one_is_removed():
    paths = [f"/components/{row}/preventive_cost" for row in ("1", "*", "2")]
    factors = [{"name": path, "paths": [path], "multipliers": [1, 2]} for path in paths]
    page = loaded({"kind": "sweep", "base": renamed(PUMPS, list("abc")), "factors": factors})
    page = after(page, "remove f.base.replacement_policy.components.0")
    moved = [f"/components/{row}/preventive_cost" for row in ("0", "*", "1")]
    assert [each["paths"][0] for each in saved(page)["factors"]] == moved
    page = after(after(page, "remove f.base.replacement_policy.components.1"), "run")
    assert page.faulty == ["f.factors.0.paths.0"]


def test_half_a_character_in_quotes_is_a_fault_at_its_input():
    page = after(loaded(PUMPS), "check", {"f.components.0.name": r'"\ud800"'})
    assert page.faulty == ["f.components.0.name"]


def test_another_choice_hides_what_was_typed_and_keeps_it():
    page = after(loaded(PUMPS), "redraw", {"f.components.0.degradation": "grades"})
    (pump,) = saved(page, {"f.components.0.degradation.grades.mean_times": "3; 2,5"})["components"]
    assert pump["degradation"] == {"type": "grades", "mean_times": [3, 2.5]}
    assert "failure_level" not in pump
    assert saved(page, {"f.components.0.degradation": "poisson"}) == PUMPS


def test_rows_are_pasted_from_a_spreadsheet():
    rows = (
        "Name\tHow many\tPlanned replacement\tcorrective_cost\tHow it wears\tShape\tScale\r\n"
        "fan\t2\t1 200\t3000,5\tlifetime\t2.5\t40\r\n"
    )
    page = after(loaded(PUMPS), "append f.components", {"f.components.paste": rows})
    life = {"type": "lifetime", "distribution": {"type": "weibull", "shape": 2.5, "scale": 40}}
    fan = {"name": "fan", "count": 2, "preventive_cost": 1200, "corrective_cost": 3000.5}
    assert saved(page)["components"] == [*PUMPS["components"], fan | {"degradation": life}]


def test_pasted_components_take_the_first_ones_choices_and_pasted_records_do_not():
    rows = {"f.components.paste": "Name\tLevel when new\nspare\t9"}
    tyres = saved(after(loaded(EXAMPLES["tyre_tread"]), "append f.components", rows))
    assert tyres["components"][-1]["degradation"]["falls"] is True
    rows = {"f.records.paste": "Age\n500"}
    belts = saved(after(loaded(EXAMPLES["lifetime_fit"]), "append f.records", rows))
    assert belts["records"][-1] == {"time": 500}


def test_the_lines_of_a_pasted_cell_stay_apart():
    rows = {"f.components.paste": 'Name\tMean time in each grade\nspare\t"30\n10"'}
    page = after(loaded(EXAMPLES["graded_pumps"]), "append f.components", rows)
    assert page.fields["f.components.1.degradation.grades.mean_times"] == "30; 10"


@pytest.mark.parametrize(
    "do, rows, said",
    [
        ("paste f.components", "Name\tColour\nfan\tred", "goes by the heading “Colour”"),
        ("paste f.components", "Name\tHow it wears\nfan\tfast", "“fast” is none of"),
        ("paste f.components", "Name\n" + "fan\n" * (MAX_ROWS + 1), f"at most {MAX_ROWS} rows"),
        ("run", "Name\nfan", "is not in the rows yet"),
    ],
    ids=range(4),
)
def test_pasted_text_that_is_not_used_stays_in_its_box(do, rows, said):
    before = loaded(PUMPS)
    page = after(before, do, {"f.components.paste": rows})
    assert said in page.text
    assert page.fields == before.fields | {"f.components.paste": rows}


def test_a_file_with_faults_opens_with_them_and_one_that_is_no_scenario_is_refused():
    page = loaded(PUMPS | {"setup_cost": -1, "colour": "red"})
    assert page.faulty == ["f.setup_cost"] and "colour: is not a known field" in page.text.lower()
    for body in ("[1]", "{}", '{"kind": []}', json.dumps(PUMPS | {"components": [3]}), "{"):
        assert ask("/ui/load", body).status_code in (400, 422)


@pytest.mark.parametrize("name", sorted(EXAMPLES))
def test_each_cost_of_each_example_can_be_studied(name):
    scenario = catalog.parse(EXAMPLES[name])
    costs = costs_in(scenario)
    assert bool(costs) == bool(catalog.get(scenario.kind).headline)
    for cost in costs:
        assert catalog.parse(off_by_half(scenario, cost)).case_count == 3


def test_a_register_is_pasted_into_a_plan_and_can_be_studied():
    rows = "Asset\tClass\tAge\n" + "".join(f"{n:03}\tpole\t{n / 4}\n" for n in range(200))
    plan = saved(
        after(loaded(EXAMPLES["renewal_plan"]), "paste f.assets", {"f.assets.paste": rows})
    )
    assert plan["assets"] == [{"id": f"{n:03}", "class": "pole", "age": n / 4} for n in range(200)]
    study = off_by_half(catalog.parse(plan), "Budget for each period")
    assert catalog.estimate(catalog.parse(study)).accepted


def test_a_cost_is_varied_wherever_it_is_given():
    costs = costs_in(catalog.parse(EXAMPLES["renewal_plan"]))
    assert costs["Further loss from a failure"] == [
        "/classes/*/consequence_cost",
        "/assets/*/consequence_cost",
    ]
    costs = costs_in(catalog.parse(EXAMPLES["wind_farm"]))
    assert costs["Cost of a visit to the plant"] == ["/setup_cost"]
    assert costs["Cost of work on one system"] == ["/systems/*/setup_cost"]


NUMBERS = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-(10**20), 10**20)


@given(st.lists(NUMBERS | st.text(min_size=1), min_size=1, max_size=4))
def test_whatever_is_written_is_read_back(values):
    typing = Typing(numbers=True, text=True)
    assert typing.read_list(typing.write_list(values)) == values


@pytest.mark.parametrize("text", ["1,2,3", "1 2 3", "100 200", "1;;2", "1e999", "nan", "²"])
def test_a_list_that_is_not_clear_is_refused(text):
    with pytest.raises(Mistyped):
        Typing(numbers=True).read_list(text)
