"""Scenarios for the docs page. Between them they reach most kernels of the exact solver."""

from engine.jobs.kinds import Example

EXAMPLES = {
    name: Example(summary, f"{file or name}.json")
    for name, file, summary in [
        ("two_pumps", "", "Two pumps, of which one must run"),
        ("classical_rules", "gas_company_pumps", "The same beside the rules, and a budget"),
        ("load_sharing", "", "Three pumps that wear faster while one has failed"),
        ("continuous_wear", "", "Two liners that are measured weekly and fail at 12 mm of wear"),
        ("slow_wear", "", "A pipe wall that lasts for decades, and is measured monthly"),
        ("condition_grades", "", "Three fans, graded 1 to 4, of which two must work"),
        ("standby_pumps", "", "Three duty pumps and a standby, with a forecast from today"),
        ("two_trains", "", "A block diagram: two trains of pump, valve and filter"),
        ("proof_test", "", "How often to test a shutdown valve"),
        ("pump_station", "", "23 of 26 pumps must run: 169,911 states"),
    ]
}
