"""How long it takes to refuse a scenario in which one part has been blown up to the body limit."""

import json
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

from benchmarks.measure import Row, new_service, timed
from engine.jobs import catalog

_BYTES, _MARK, _TOO_DEEP = 19 * 2**20, "\0", "[" * 9 + "]" * 9
_MANY_KEYS = {f"k{number}": 0 for number in range(19_000)}
# Beyond those that every list gets, by the list's name.
_FILLINGS = {
    "compare": {"wide maps": {"rule": "threshold", "threshold": dict.fromkeys(_MANY_KEYS, True)}},
    "components": {"faults": {"policy": "failure_based"} | dict.fromkeys([*_MANY_KEYS][:40], 0)},
    "values": {
        "numbers": 0,
        "long lists": [0] * 2000,
        "empty objects": {},
        "short objects": {"a": 0, "b": 0, "c": 10},
    },
}
Place = tuple[str | int, ...]


def bodies() -> Iterator[tuple[str, bytes]]:
    """For each list of each kind's examples, several ways to fill it. Each ends in a fault."""
    seen = set()
    for name, kind in catalog.kinds().items():
        for example in kind.examples.values():
            for place, first in _lists(example.scenario, ()):
                where = "/".join([name, *(s if isinstance(s, str) else "*" for s in place)])
                if where in seen:
                    continue
                seen.add(where)
                usual = {"its first item": first, "many keys": _MANY_KEYS}
                for what, item in (usual | _FILLINGS.get(str(place[-1]), {})).items():
                    yield f"{where} filled with {what}", _filled(example.scenario, place, item)


def _lists(node: Any, place: Place) -> Iterator[tuple[Place, Any]]:
    if isinstance(node, list) and node:
        yield place, node[0]
    if isinstance(node, (list, dict)):
        members = node.items() if isinstance(node, dict) else enumerate(node)
        yield from chain.from_iterable(_lists(child, (*place, key)) for key, child in members)


def _filled(scenario: Any, place: Place, item: Any) -> bytes:
    node = copy = json.loads(json.dumps(scenario))
    for step in place[:-1]:
        node = node[step]
    node[place[-1]] = _MARK
    text = json.dumps(item, separators=(",", ":")) + ","
    filling = f"[{text * (_BYTES // len(text))}{_TOO_DEEP}]"
    return json.dumps(copy).replace(json.dumps(_MARK), filling).encode()


def run(quick: bool) -> Iterator[Row]:
    times = {}
    with new_service() as service:
        for number, (name, body) in enumerate(bodies()):
            if quick and number % 9:
                continue
            times[name], answer = timed(partial(service.client.post, "/v1/jobs", content=body))
            assert answer.status_code == 422, (name, answer.text[:500])
    slowest = max(times, key=times.__getitem__)
    work = f"The slowest refusal of {len(times)} contrived bodies of 19 MB"
    yield Row(work, "", "2 s", None, times[slowest], None, slowest)
