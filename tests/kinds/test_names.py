"""Nothing outside a kind's own package and report folder names that kind."""

import ast
from pathlib import Path

import pytest

from engine.jobs import catalog

ROOT = Path(__file__).parents[2]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_bytes())
    for top in ("app", "engine", "worker")
    for path in (ROOT / top).rglob("*.py")
}
# These exist to make a job of one kind from a spreadsheet.
UPLOADS = ("app.uploads", "app.registers", "app.api.routes.fits", "app.cli.fitting")
PACKAGES = {name: entry.rpartition(".")[0] for name, entry in catalog._ENTRIES.items()}


def within(module, packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def mentions(tree, kind, folders):
    """The lines that import from the kind's folders, or that have its name in a string."""
    for node in ast.walk(tree):
        match node:
            case ast.ImportFrom(module=module, names=names):
                found = any(within(f"{module}.{name.name}", folders) for name in names)
            case ast.Import(names=names):
                found = any(within(name.name, folders) for name in names)
            case ast.Constant(value=str(text)):
                # A name of one word, such as sweep, is also a word of ordinary prose.
                found = kind in text if "_" in kind else kind == text
            case _:
                found = False
        if found:
            yield node.lineno


@pytest.mark.parametrize("kind", catalog.KIND_NAMES)
def test_only_the_catalog_names_a_kind_and_only_on_one_line(kind):
    package = PACKAGES[kind]
    # Kinds that share a package also share a report folder of the package's name.
    folders = (package, f"app.reports.{kind}", f"app.reports.{package.rpartition('.')[2]}")
    siblings = [f"app.reports.{name}" for name, other in PACKAGES.items() if other == package]
    naming = {
        (module, line)
        for module, tree in SOURCES.items()
        if not within(module, [*folders, *siblings, *UPLOADS])
        for line in mentions(tree, kind, folders)
    }
    assert [module for module, _ in naming] == ["engine.jobs.catalog"], naming


@pytest.mark.parametrize(
    "code", ["from a.own import b", "from a import own", "import a.own.b", "b == 'own_kind'"]
)
def test_each_way_of_naming_is_seen(code):
    assert list(mentions(ast.parse(code), "own_kind", ["a.own"])) == [1]
