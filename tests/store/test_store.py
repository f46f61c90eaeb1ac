import hashlib
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import create_engine

from haigh.store import connection, schema
from helpers import EXAMPLE, ROOT, example_with, write


def query(sql, path="haigh.db"):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        return database.execute(sql).fetchall()


def test_only_changed_content_makes_a_revision(cli):
    files = [EXAMPLE, example_with("# the book's", "# a", "comment.toml"), example_with("1260", "1300"), EXAMPLE]
    assert [cli("audit", file, "--json").result["revision"] for file in files] == [1, 1, 2, 3]


def test_records_are_chained_by_the_hash_of_their_bytes(cli):
    cli("audit", EXAMPLE, "--standard", "norton", "--standard", "shigley-11")
    cli("audit", "--all")
    rows = query("SELECT id, body FROM records ORDER BY seq")
    assert [hashlib.sha256(body.encode()).hexdigest() for _, body in rows] == [row[0] for row in rows]
    assert [json.loads(body)["previous"] for _, body in rows] == ["", rows[0][0], rows[1][0]]


def test_equations_are_stored_once(cli):
    cli("audit", EXAMPLE)
    cli("audit", example_with("1260", "1300"))
    assert query("SELECT count(*) FROM documents") == [(2,)]  # one context, one calculation


@pytest.mark.parametrize("table", ["records", "revisions", "documents"])
@pytest.mark.parametrize(
    "sql", ["UPDATE {0} SET body = ''", "DELETE FROM {0}", "INSERT OR REPLACE INTO {0} SELECT * FROM {0}"]
)
def test_tables_are_append_only(cli, table, sql):
    cli("audit", EXAMPLE)
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        query(sql.format(table))


def test_a_record_is_whole_without_its_files(cli):
    write("acme.toml", 'id = "acme"\ntitle = "Acme"\nextends = "shigley-10"\nmargins.normal.goodman = 1.7')
    audited = cli("audit", example_with('"shigley-10"', '"acme.toml"'), "--json")
    Path("acme.toml").unlink(), Path("part.toml").unlink()
    shown = cli("show", audited.result["record"][:8], "--json")
    assert (shown.code, shown.json) == (1, audited.json)


def test_a_changed_record_is_not_shown(cli):
    record = cli("audit", EXAMPLE, "--json").result["record"]
    query("DROP TRIGGER documents_no_update")
    query("UPDATE documents SET body = replace(body, '6-46', '6-47')")
    assert "changed after it was stored" in cli("show", record).err


def test_the_view_has_a_row_for_each_value(cli):
    values = cli("audit", example_with('mean = "1100', 'mean = "0'), "--json").result["sections"][0]["values"]
    rows = query("SELECT symbol, value, unit, origin, formula, reference FROM record_values WHERE load = 'rated'")
    assert {row[0]: row[1:] for row in rows} == {
        symbol: (pytest.approx(float(entry["value"])), *map(entry.get, ("unit", "origin", "formula", "reference")))
        for symbol, entry in values.items()
    }


def test_alembic_builds_the_same_schema_as_first_use(cli):
    cli("add", EXAMPLE)
    with create_engine("sqlite:///migrated.db").begin() as migrated:
        schema.upgrade(migrated)
    for sql in ("SELECT sql FROM sqlite_master WHERE tbl_name != 'alembic_version'", "SELECT * FROM alembic_version"):
        assert query(sql, "migrated.db") == query(sql)
    assert len(schema.VERSIONS) == len(list((ROOT / "migrations" / "versions").glob("*.py")))


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        (["CREATE TABLE records (a)"], "not a haigh database"),
        (["CREATE TABLE alembic_version (version_num)", "INSERT INTO alembic_version VALUES ('1a2b')"], "not a haigh"),
        (["CREATE TABLE alembic_version (version_num)", "INSERT INTO alembic_version VALUES ('haigh_9999')"], "newer"),
        ([], "not a haigh database"),
    ],
)
def test_a_foreign_or_newer_database_is_left_untouched(cli, statements, message):
    for statement in statements:
        query(statement)
    if not statements:
        write("haigh.db", "a letter, and no database " * 20)
    before = Path("haigh.db").read_bytes()
    for ran in (cli("audit", EXAMPLE), cli("list")):
        assert (ran.code, message in ran.err) == (2, True)
    assert Path("haigh.db").read_bytes() == before


def test_a_locked_database(cli, monkeypatch):
    cli("add", EXAMPLE)
    monkeypatch.setattr(connection, "LOCK_WAIT_SECONDS", 0.01)
    with closing(sqlite3.connect("haigh.db", isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        ran = cli("audit", EXAMPLE)
    assert (ran.code, "locked" in ran.err, query("SELECT * FROM records")) == (2, True, [])


def test_where_the_database_is(cli, monkeypatch):
    monkeypatch.setenv("HAIGH_DB", "from?env.db")
    cli("add", EXAMPLE)
    cli("add", EXAMPLE, "--db", "sqlite:///from-flag.db")
    assert sorted(path.name for path in Path().glob("*.db")) == ["from-flag.db", "from?env.db"]
    assert "folder exists" in cli("add", EXAMPLE, "--db", "no/such/folder.db").err
