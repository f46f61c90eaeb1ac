"""The tables as queries see them. The migrations alone define them."""

from sqlalchemy import TableClause, column, table

# The columns of a chained table that copy a key of its body, for searching.
COPIED = {
    "revisions": ("component", "revision", "created"),
    "records": ("component", "revision", "standard", "verdict", "created"),
    "events": ("review", "kind", "created"),
}
CHAINS: dict[str, TableClause] = {
    name: table(name, *map(column, ("seq", "id", "link", "imported", *copied, "body")))
    for name, copied in COPIED.items()
}
revisions, records, events = CHAINS.values()
documents = table("documents", column("id"), column("body"))

# The rows of a chain after one `seq`, up to and with another. None leaves that end open.
Span = tuple[int | None, int | None]
WHOLE: Span = (None, None)
