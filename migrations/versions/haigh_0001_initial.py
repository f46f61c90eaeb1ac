"""The first schema. docs/records.md describes it."""

from sqlalchemy import Connection

revision = "haigh_0001"
down_revision = None

CHAINED = "seq INTEGER PRIMARY KEY, id TEXT NOT NULL, link TEXT NOT NULL, imported INTEGER NOT NULL"
STAMPED = "created TEXT NOT NULL, body TEXT NOT NULL"
TABLES = [
    f"CREATE TABLE revisions ({CHAINED}, component TEXT NOT NULL, revision INTEGER NOT NULL, {STAMPED})",
    f"""CREATE TABLE records ({CHAINED}, component TEXT NOT NULL, revision INTEGER NOT NULL,
        standard TEXT NOT NULL, verdict TEXT NOT NULL, {STAMPED})""",
    f"CREATE TABLE events ({CHAINED}, review TEXT, kind TEXT NOT NULL, {STAMPED})",
    "CREATE TABLE documents (id TEXT PRIMARY KEY, body TEXT NOT NULL)",
    *(f"CREATE UNIQUE INDEX {table}_by_id ON {table} (id)" for table in ("revisions", "records", "events")),
    "CREATE INDEX revisions_by_component ON revisions (component)",
    "CREATE INDEX records_by_component ON records (component)",
]

# What an inserted row would replace. In SQLite, other programs' INSERT OR REPLACE fires no delete trigger.
CLASHES = {
    **dict.fromkeys(("revisions", "records", "events"), "seq = NEW.seq OR id = NEW.id"),
    "documents": "id = NEW.id",
}

SQLITE_VIEW = """CREATE VIEW record_values AS
    SELECT r.id AS record, r.component, r.revision, r.standard,
        json_extract(s.value, '$.name') AS section, json_extract(s.value, '$.load') AS load,
        json_extract(step.value, '$.symbol') AS symbol,
        CASE json_extract(s.value, '$.values[' || step.key || ']')
            WHEN 'inf' THEN 9e999 ELSE json_extract(s.value, '$.values[' || step.key || ']') END AS value,
        json_extract(step.value, '$.unit') AS unit, json_extract(step.value, '$.origin') AS origin,
        json_extract(step.value, '$.formula') || coalesce(' == ' || json_extract(step.value, '$.equals'), '')
            AS formula,
        json_extract(step.value, '$.reference') AS reference, json_extract(step.value, '$.meaning') AS meaning
    FROM records r, json_each(r.body, '$.sections') s
    JOIN documents d ON d.id = json_extract(s.value, '$.calculation'), json_each(d.body, '$.steps') step"""

POSTGRESQL_VIEW = """CREATE VIEW record_values AS
    SELECT r.id AS record, r.component, r.revision, r.standard,
        s.value ->> 'name' AS section, s.value ->> 'load' AS load,
        step.value ->> 'symbol' AS symbol, (s.value -> 'values' ->> (step.number::int - 1))::float8 AS value,
        step.value ->> 'unit' AS unit, step.value ->> 'origin' AS origin,
        (step.value ->> 'formula') || coalesce(' == ' || (step.value ->> 'equals'), '') AS formula,
        step.value ->> 'reference' AS reference, step.value ->> 'meaning' AS meaning
    FROM records r CROSS JOIN json_array_elements(r.body::json -> 'sections') s
    JOIN documents d ON d.id = s.value ->> 'calculation'
    CROSS JOIN json_array_elements(d.body::json -> 'steps') WITH ORDINALITY step (value, number)"""


def _sqlite() -> list[str]:
    statements = [SQLITE_VIEW]
    for table, clash in CLASHES.items():
        # ABORT would make SQLite keep a journal of each insert, which doubles the time of a large one.
        refuse = f"BEGIN SELECT RAISE(FAIL, '{table} is append-only'); END"
        statements += [
            f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}",
            f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} {refuse}",
            f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} "
            f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {clash}) {refuse}",
        ]
    return statements


def _postgresql() -> list[str]:
    refuse = """CREATE FUNCTION haigh_append_only() RETURNS trigger LANGUAGE plpgsql
        AS $$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$"""
    triggers = [
        f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        "EXECUTE FUNCTION haigh_append_only()"
        for table in CLASHES
    ]
    return [POSTGRESQL_VIEW, refuse, *triggers]


def create(connection: Connection) -> None:
    for statement in TABLES + (_sqlite() if connection.dialect.name == "sqlite" else _postgresql()):
        connection.exec_driver_sql(statement)


def upgrade() -> None:
    from alembic import op

    create(op.get_bind())
