"""What is typed in a form, as a tree. An input is named by its path: `f.components.0.name`."""

from collections.abc import Iterable, Iterator

_DEEPEST = 64


class Draft:
    def __init__(self, name: str = "f", parent: "Draft | None" = None) -> None:
        self.name, self.parent = name, parent
        self.text = ""
        self.children: dict[str, Draft] = {}
        self.faults: list[str] = []
        self.stands_out = False
        """It holds a fault or the cursor, so it must not be folded away."""

    @classmethod
    def posted(cls, fields: Iterable[tuple[str, str]], name: str = "f") -> "Draft":
        root = cls(name)
        for path, text in fields:
            first, *steps = path.split(".", _DEEPEST)
            if first == name:
                node = root
                for step in steps:
                    node = node[step]
                node.text = text
        return root

    def __getitem__(self, step: str) -> "Draft":
        """The child, which is made if it is missing."""
        if step not in self.children:
            self.children[step] = Draft(f"{self.name}.{step}", self)
        return self.children[step]

    @property
    def rows(self) -> list["Draft"]:
        return [child for step, child in self.children.items() if _is_row(step)]

    def new_row(self) -> "Draft":
        # The others keep their numbers, so that an input keeps its name while rows come and go.
        last = next(filter(_is_row, reversed(self.children)), "-1")
        number = int(last) + 1
        while str(number) in self.children:
            number += 1
        return self[str(number)]

    def remove(self) -> None:
        assert self.parent
        del self.parent.children[self.name.rpartition(".")[2]]

    def copy_from(self, other: "Draft") -> None:
        self.text, self.children = other.text, {}
        for step, child in other.children.items():
            self[step].copy_from(child)

    def walk(self) -> Iterator["Draft"]:
        yield self
        for child in self.children.values():
            yield from child.walk()

    @property
    def has_text(self) -> bool:
        return any(node.text for node in self.walk())

    def unfold(self) -> None:
        self.stands_out = True
        if self.parent:
            self.parent.unfold()


def _is_row(step: str) -> bool:
    return step.isascii() and step.isdigit() and len(step) < 9
