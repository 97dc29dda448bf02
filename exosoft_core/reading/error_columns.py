"""Where a table keeps the errors of a measured quantity."""

import re

from exosoft_core.reading.readers import Roles
from exosoft_core.tables.compound import holds_errors, join_sides, may_be_footnoted, split_errors
from exosoft_core.tables.findings import Findings
from exosoft_core.tables.labels import key_of
from exosoft_core.tables.raw import Column

_SIDES = (
    re.compile(r"(?<=.)(?:upper|up|high|hi|plus|pos|max)$"),
    re.compile(r"(?<=.)(?:lower|low|lo|down|minus|neg|min)$"),
)


def add_error(role: str, roles: Roles, findings: Findings) -> None:
    """Give the role its error, if it has none and its cells or another column hold one."""
    column, error = roles[role], f"{role}_err"
    if error in roles:
        return
    within = holds_errors(column)
    if (not within or may_be_footnoted(column)) and (own := _error_of(role, roles, findings)):
        roles[error] = own
    elif within:
        roles[role], roles[error] = split_errors(column, findings)


def _error_of(role: str, roles: Roles, findings: Findings) -> Column | None:
    """The error named after the value's column, or after its role, or that merely follows it."""
    columns, value, vocabulary = findings.table.columns, roles[role], findings.table.vocabulary
    free = [column for column in columns if column.name and column not in roles.values()]
    own, keys = key_of(value.name), {key_of(column.name) for column in columns}
    stems = {column: vocabulary.error_stems(column.name) for column in free}
    following = columns[columns.index(value) + 1 :][:1] if value in columns else []

    def names_role(stem: str) -> bool:
        return stem not in keys and vocabulary.role_named(stem) == role

    for found in (
        [column for column in free if own and own in stems[column]],
        [column for column in free if any(map(names_role, stems[column]))],
        [column for column in following if "" in stems.get(column, ())],
        [column for column in following if key_of(column.name) in (f"d{own}", f"delta{own}")],
    ):
        if len(found) == 2 and {c.name[:2] for c in found} == {"E_", "e_"}:  # as CDS has them
            return join_sides(found[0], found[1], findings)
        if len(found) > 1:
            names = " and ".join(f"'{column.name}'" for column in found)
            findings.refuse(f"{names} could each be the {role}_err. Say which with `columns`.")
        if found:
            return found[0]
    sides = [
        column
        for side in _SIDES
        for column in free
        if side.search(key := key_of(column.name))
        and any(
            stem == own or names_role(stem) for stem in vocabulary.error_stems(side.sub("", key))
        )
    ]
    return join_sides(sides[0], sides[1], findings) if len(sides) == 2 else None
