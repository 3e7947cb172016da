"""Ways to ask the engine for comparisons."""

import engine
from engine.core.progress import ignore_progress
from engine.jobs import catalog
from engine.mdp.lattice import on_lattice
from engine.rules.compare import compare_rules

SEARCHED = ["threshold", "opportunistic_threshold", "age_based", "block", "block_with_corrective"]
CLASSICAL = [{"rule": rule} for rule in ["failure_based", *SEARCHED]]


def solved(scenario, *rules, **options):
    return engine.solve({**scenario, "compare": list(rules)}, **options).result


def lattice_system(scenario):
    return on_lattice(catalog.parse(scenario).system())


def compared(scenario, *rules, progress=ignore_progress):
    """The rules' own figures, with no optimum to be found or to bound them."""
    parsed = catalog.parse({**scenario, "compare": list(rules)})
    system = on_lattice(parsed.system())
    comparisons = compare_rules(parsed.compare, system, 0, parsed.tolerance, progress)
    return [comparison.model_dump(mode="json") for comparison in comparisons]


def as_given(comparison):
    """The rule with the parameters that a result reports."""
    parameters = dict(comparison["parameters"])
    if "every" in parameters:
        parameters["every"] = parameters["every"] or "never"
    if "age" in parameters:
        parameters["age"] = {name: age or "never" for name, age in parameters["age"].items()}
    return {"rule": comparison["rule"], **parameters}
