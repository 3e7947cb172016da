def describe(result, policy_rows):
    yield [f"Spend {result['present_cost']:g} at {policy_rows(1)[0]['price']:g} each"]
