"""The kinds of job that can be swept: those whose entry in the catalog has a `headline`."""

from engine.jobs import catalog

_OTHERS = {name: catalog.get(name) for name in catalog.KIND_NAMES if name != "sweep"}
SWEPT = [kind for kind in _OTHERS.values() if kind.headline]
HEADLINES = {name: kind.headline for name, kind in _OTHERS.items() if kind.headline}
