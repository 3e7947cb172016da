"""The kinds of file that can be uploaded, for the routes and the commands."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from app.tables.cells import terms
from app.tables.questions import MissingValues
from app.uploads import degradation, lifetime
from app.uploads.headers import DEGRADATION_ROLES, LIFETIME_ROLES, OUTCOME_WORDS
from app.uploads.options import DegradationOptions, LifetimeOptions, UploadOptions
from app.uploads.roles import Role, RoleTable, Upload
from engine.core.schema import Scenario


class Reader(NamedTuple):
    models: str
    """What is made of it."""
    rows: str
    """What the file holds."""
    options: type[UploadOptions]
    roles: Mapping[str, Role]
    telling: Callable[[set[str]], object]
    """Whether columns with these roles show a file to be of this kind."""
    build: Callable[[Any, Any], Scenario]
    table: type[RoleTable] = Upload

    def read(
        self, data: bytes, options: UploadOptions, opened: Callable[[RoleTable], object] = id
    ) -> Scenario:
        """The scenario that a CSV, TSV or xlsx file stands for, or `InvalidInput`.

        `opened` gets the table as soon as it is found, and so also when it is then refused.
        """
        skipped: frozenset[int] = frozenset()
        while True:
            upload = self.table(data, options, self.roles, OUTCOME_WORDS, skipped)
            opened(upload)
            try:
                upload.choose_named()
                return self.build(upload, options)
            except MissingValues as gaps:
                # Which cells a row needs depends on the layout, so only reading it can tell.
                if not options.skip_incomplete or skipped.issuperset(gaps.rows):
                    raise
                skipped = skipped.union(gaps.rows)


READERS = {
    "lifetime": Reader(
        "lifetime distributions",
        "failures and suspensions, histories of assets, or inspections",
        LifetimeOptions,
        LIFETIME_ROLES,
        terms("failed failures after").intersection,
        lifetime.build,
    ),
    "degradation": Reader(
        "models of wear",
        "inspection readings or condition grades",
        DegradationOptions,
        DEGRADATION_ROLES,
        terms("level").intersection,
        degradation.build,
    ),
}
