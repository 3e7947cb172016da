"""An unknown name is answered with the one that it misspells, and never with another word."""

import pytest
from click.testing import CliRunner

from app.cli import main
from app.uploads import DegradationOptions, LifetimeOptions
from engine.core.errors import InvalidInput
from engine.core.validation import likely_meant, suggest
from engine.jobs import catalog
from tests.reference import scenario_named

# Names that users try, or that other maintenance software has, each with a meaning of its own.
OTHER_WORDS = """
    spares storage_cost inspection_cost downtime_cost_rate duty structure currency budget time_unit
    failures period_search start step systems assets horizon discount_rate
    consequence_cost level id falls mean_times grades after group mode clock date
    renewed_value where skip_incomplete delimiter header as_of installed format gompertz
    loglogistic plant_policy renewal_plan periodic max_working min_every max_availability
    failure_cost failure_rate repair_rate labour_cost holding_cost company share speed stop
    location weight decrements
"""


@pytest.fixture(scope="module")
def vocabularies():
    """The fields of each object that a user writes, the tags of unions, and the kinds of job."""
    models = [kind.scenario for kind in catalog.kinds().values()]
    schemas = [each.model_json_schema() for each in (*models, LifetimeOptions, DegradationOptions)]
    objects = [part for schema in schemas for part in (schema, *schema.get("$defs", {}).values())]
    fields = [part["properties"] for part in objects if "properties" in part]
    tags = {field["const"] for each in fields for field in each.values() if "const" in field}
    return [*map(list, fields), sorted(tags)]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("setup_cots", "setup_cost"),
        ("setup_cosr", "setup_cost"),
        ("setup_costs", "setup_cost"),
        ("setupCost", "setup_cost"),
        ("Setup-Cost", "setup_cost"),
        ("set up cost", "setup_cost"),
        ("SETUPCOST", "setup_cost"),
        ("preventative_cost", "preventive_cost"),
        ("sytem_failur_cost", "system_failure_cost"),
        ("tolerence", "tolerance"),
        ("component", "components"),
        ("family", "families"),
        ("epriod", "period"),
        ("agee", "age"),
        ("tmie", "time"),
        ("cont", "count"),
        ("weibul", "weibull"),
        ("weiner", "wiener"),
        ("log_normal", "lognormal"),
    ],
)
def test_a_misspelling_is_answered_with_its_name(typed, name, vocabularies):
    found = {meant for names in vocabularies for meant in likely_meant(typed, names)[:1]}
    assert found == {name}


def test_another_word_is_never_taken_for_a_misspelling(vocabularies):
    for word in OTHER_WORDS.split():
        for names in vocabularies:
            assert likely_meant(word, names) in ([], [word])


def test_no_name_is_taken_for_a_misspelling_of_another(vocabularies):
    names = {name for each in vocabularies for name in each}
    confused = {frozenset((a, b)) for a in names for b in likely_meant(a, names - {a})}
    # A plural is always suggested for its singular.
    for singular, plural in (sorted(pair, key=len) for pair in confused):
        assert plural == singular + ("es" if singular.endswith("s") else "s")


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("pump 3", "pump 1"),
        ("pump 112", "pump 121"),
        ("bearing B", "bearing A"),
        ("bearing", "bearing A"),
        ("sump", "pump"),
        ("outboard seal", "inboard seal"),
        ("Unscheduled hours", "Scheduled hours"),
        ("Failure rate", "Failure date"),
        ("", "?"),
    ],
)
def test_a_users_own_names_that_differ_on_purpose_are_listed(typed, name):
    assert suggest(typed, [name, "valve"]) == f"use one of {name!r}, 'valve'"


def test_the_nearest_of_several_is_suggested():
    assert suggest("Pumps", ["pump", "pumps"]) == "did you mean 'pumps'?"


@pytest.mark.parametrize("field", ["spares", "storage_cost"])
def test_an_unknown_field_that_misspells_nothing_is_answered_with_the_known_ones(field):
    with pytest.raises(InvalidInput) as refusal:
        catalog.parse(scenario_named("chapter 5, base") | {field: 2})
    (fault,) = refusal.value.errors
    assert fault.pointer == f"/{field}"
    assert fault.detail.startswith("is not a known field: use one of 'kind', ")
    assert "'setup_cost'" in fault.detail


@pytest.mark.parametrize(
    ("command", "ending"),
    [
        ("serve --prot 1", "Did you mean '--port'?"),
        ("serve --path /", "'--path'."),
        ("fit lifetime lives.csv --time_unit days", "Did you mean '--time-unit'?"),
        ("fit lifetime lives.csv --cause leak", "'--cause'."),
    ],
)
def test_the_command_line_suggests_by_the_same_rule(command, ending):
    run = CliRunner().invoke(main, command)
    assert run.exit_code == 2
    assert run.stderr.strip().endswith(ending)
