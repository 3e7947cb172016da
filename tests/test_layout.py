"""Rules of the source's layout that import-linter cannot state."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter

from tests.service import ROOT

FILES = [file for top in ("app", "engine", "worker") for file in (ROOT / top).rglob("*.py")]
TREES = {file.relative_to(ROOT): ast.parse(file.read_text()) for file in FILES}


def imported_files(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                path = ROOT.joinpath(*f"{getattr(node, 'module', '')}.{alias.name}".split("."))
                tries = (path / "__init__", path, path.parent / "__init__", path.parent)
                files = (each.with_suffix(".py") for each in tries)
                yield from [file for file in files if file in FILES][:1]


def test_no_folders_import_each_other_not_even_a_folder_and_its_own_subfolder():
    imports = defaultdict(set)
    for file, tree in TREES.items():
        folders = {target.relative_to(ROOT).parent for target in imported_files(tree)}
        # Nothing imports a program's entry point.
        if file.stem != "__main__":
            imports[file.parent] |= folders - {file.parent}
    assert len(list(TopologicalSorter(imports).static_order())) >= len(imports) > 30


def test_no_two_classes_or_types_share_a_name():
    homes = defaultdict(list)
    for file, tree in TREES.items():
        for node in tree.body:
            targets = [getattr(target, "id", "") for target in getattr(node, "targets", [])]
            for name in [node.name] if isinstance(node, ast.ClassDef) else targets:
                if name[:1].isupper() and not name.isupper():
                    homes[name].append(str(file))
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}
    assert "System" in homes
