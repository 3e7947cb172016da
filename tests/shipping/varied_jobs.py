"""Prints the kernels that are still to compile, and solves jobs unlike the examples."""

import json

import engine
from tests.engine.replacement.systems import random_system
from tests.service import ROOT
from worker.warm_up import uncached_kernels

if __name__ == "__main__":
    print(uncached_kernels())
    rules = [{"rule": rule} for rule in ("opportunistic_threshold", "block")]
    for seed in range(12):
        scenario = random_system(seed, load_sharing=seed % 2, most_states=70)
        engine.solve({**scenario, "compare": rules, "simulate": {"horizon": 10}})
    for name in ("bogie", "gas_company_pumps", "mixed_program"):
        engine.solve(json.loads((ROOT / f"examples/{name}.json").read_text()))
