"""Dumps as the engines' own tools write them, and as people do."""

import random
import subprocess

import pytest
from generated_scripts import dumped
from support import cli_json, public_data, rule_texts, with_warnings

from pylearners import SQL, InputError, Problem

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")

WORDS = [
    "it's",
    'a "b"',
    "back\\slash",
    "two\nlines",
    "tab\there",
    "NA",
    "",
    "é; --",
    "\\N",
    "/* x */",
]
# The type of a binary key, how to write one, the type of a small category, and more statements.
PARTS = {
    "postgresql": (
        "bytea",
        "decode('{}', 'hex')",
        "mood",
        ["CREATE TYPE mood AS ENUM ('low', 'non-binary')"],
    ),
    "mysql": (
        "BINARY(4)",
        "X'{}'",
        "ENUM('low', 'non-binary')",
        ["SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES'"],
    ),
    "sqlite": ("BLOB", "X'{}'", "TEXT", []),
}
LATER = {
    "postgresql": [
        "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN DELETE FROM line; "
        "RETURN NEW; END $$",
        'CREATE TRIGGER g AFTER INSERT ON "Order" FOR EACH ROW EXECUTE FUNCTION f()',
    ],
    "mysql": ['CREATE TRIGGER g AFTER INSERT ON "Order" FOR EACH ROW BEGIN DELETE FROM line; END'],
    "sqlite": [
        'CREATE TRIGGER g AFTER INSERT ON "Order" BEGIN DELETE FROM line; DELETE FROM line; END'
    ],
}


def awkward_database(engine):
    """Each class needs another kind of column."""
    binary, blob, mood, statements = PARTS[engine.name]
    zoned = "TIMESTAMPTZ" if engine.name == "postgresql" else "DATETIME"
    statements = [
        *statements,
        f'CREATE TABLE "Order" (id {binary} PRIMARY KEY, "a note" VARCHAR(20), mood {mood}, '
        "price DECIMAL(8, 2), "
        f"paid BOOLEAN, at {zoned}, code CHAR(4), label VARCHAR(20))",
        f"CREATE TABLE line (owner {binary}, place NUMERIC(20, 0), word VARCHAR(20), PRIMARY KEY "
        '(owner, place), FOREIGN KEY (owner) REFERENCES "Order" (id))',
    ]
    generator = random.Random(0)

    def text(value):
        return "NULL" if value is None else "'" + value.replace("'", "''") + "'"

    classes = [*range(len(WORDS) + 6)] * 8
    for n, own in enumerate(classes):
        key, special = blob.format(f"{n:02x}2700ff"), own - len(WORDS)
        zone = "-05" if zoned == "TIMESTAMPTZ" else ""
        values = [
            key,
            text(WORDS[own] if own < len(WORDS) else None),
            text("non-binary" if special == 0 else "low"),
            f"{generator.randint(50, 60) if special == 1 else -generator.randint(1, 9)}.25",
            "TRUE" if special == 2 else "FALSE",
            text(f"2024-0{6 if special == 3 else 1}-1{n % 3} 22:30:00{zone}"),
            text("x" if special == 4 else "yy"),
            text(f"class {own}"),
        ]
        statements.append(f'INSERT INTO "Order" VALUES ({", ".join(values)})')
        statements.append(
            f"INSERT INTO line VALUES ({key}, 1, {text(WORDS[3] if special == 5 else 'plain')})"
        )
    return engine.create(
        [*statements, "CREATE VIEW v AS SELECT word FROM line", *LATER[engine.name]], {}
    )


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("postgresql", []),
        ("postgresql", ["--column-inserts", "--clean"]),
        ("mysql", []),
        ("mysql", ["--hex-blob", "--complete-insert", "--skip-extended-insert"]),
        ("sqlite", []),
    ],
)
def test_a_dump_gives_the_rules_of_its_database(engines, name, options, tmp_path):
    engine = engines(name)
    database = awkward_database(engine)
    (tmp_path / "dump.sql").write_bytes(dumped(engine, database, *options))
    live, dump = (
        Problem.load(x, target="Order.label", exclude="v")
        for x in (engine.url(database), tmp_path / "dump.sql")
    )
    first, second = (SQL().fit(each) for each in (live, dump))
    assert rule_texts(first.theory_) == rule_texts(second.theory_)
    assert second.evaluation_.accuracy == first.theory_.evaluate(dump).accuracy == 1
    assert second.theory_.evaluate(live).accuracy == 1


def test_partitions_and_schemas_in_a_dump(engines, tmp_path):
    engine = engines("postgresql")
    database = engine.create(
        [
            "CREATE SCHEMA shop; CREATE DOMAIN shop.price AS money",
            "CREATE TABLE shop.t (n INT, cost shop.price, twice INT GENERATED ALWAYS AS (2 * n) "
            "STORED, tags TEXT[]) PARTITION BY RANGE (n)",
            "CREATE TABLE shop.t1 PARTITION OF shop.t FOR VALUES FROM (0) TO (2); CREATE TABLE "
            "shop.t2 PARTITION OF shop.t DEFAULT",
            "INSERT INTO shop.t (n, cost) VALUES (1, 1234.5), (2, -3)",
        ],
        {},
    )
    (tmp_path / "d.sql").write_bytes(dumped(engine, database))
    found = Problem.load(tmp_path / "d.sql")._evaluator.description()
    assert rows_of(tmp_path / "d.sql") == [(1, 1234.5), (2, -3)]
    assert set(found["left_out"]) == {"t1", "t2", "t.twice", "t.tags"}


def rows_of(path, table="t", **options):
    database, _ = Problem.load(path, **options)._evaluator.source.as_declared()
    return database.rows(f'SELECT * EXCLUDE ("#row") FROM {table} ORDER BY "#row"')


TABLE = "CREATE TABLE t (id SERIAL PRIMARY KEY, x TEXT DEFAULT 'none');\n"


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            TABLE + "INSERT INTO T (X) VALUES ('NA'), (''), (NULL), (DEFAULT);",
            ["NA", "", None, "none"],
        ),
        (TABLE + "\\c shop\nCOPY t (id, x) FROM stdin;\n1\ta\\tb\r\n2\t\\N\n\\.\n", ["a\tb", None]),
        (
            TABLE + "INSERT INTO t VALUES (1, E'a\\'b\\n'), (2, $$c;$$), (3, 'd\\'::text);",
            ["a'b\n", "c;", "d\\"],
        ),
        (
            TABLE
            + "INSERT INTO t VALUES (9, 'old'); DELETE FROM t; INSERT INTO t VALUES (1, 'new')",
            ["new"],
        ),
        (TABLE + "INSERT INTO t VALUES (1, 'a'), (1, 'b') ON CONFLICT DO NOTHING;", ["a"]),
        (
            "conn a/b\nset define off\n"
            + TABLE
            + "INSERT INTO t VALUES (1, 'R' || chr(38) || 'B');\nexit;",
            ["R&B"],
        ),
        (
            "CREATE TABLE `t` (id INT AUTO_INCREMENT, x TEXT, KEY k (x), PRIMARY KEY (id));\n# "
            "note\n"
            "INSERT INTO t VALUES (NULL, 'a\\'b'), (2, \"c\"); REPLACE INTO t VALUES (2, 'd');",
            ["a'b", "d"],
        ),
        (
            "USE [s]\nGO\nCREATE TABLE [dbo].[t] ([id] [int] IDENTITY(1,1) NOT NULL, [x] "
            "[nvarchar](max) NULL,\n"
            "CONSTRAINT [k] PRIMARY KEY CLUSTERED ([id] ASC) WITH (PAD_INDEX = OFF) ON "
            "[PRIMARY]) ON [PRIMARY]\nGO\n"
            "SET IDENTITY_INSERT [dbo].[t] ON\nINSERT [dbo].[t] ([id], [x]) VALUES (1, N'é')\n"
            "INSERT [dbo].[t] ([x]) VALUES (CAST(N'b' AS nvarchar(9)))\nGO\n",
            ["é", "b"],
        ),
    ],
)
def test_statements(tmp_path, text, rows):
    (tmp_path / "d.sql").write_bytes(text.encode())
    assert rows_of(tmp_path / "d.sql") == list(enumerate(rows, 1))


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE t SET x = 'b';", "d.sql:3: UPDATE may change data"),
        ("DELETE FROM t WHERE id = 1;", "d.sql:3: this DELETE changes data"),
        ("ALTER TABLE t DROP COLUMN x;", r"ALTER TABLE \.\.\. DROP changes data"),
        ("CREATE TABLE u AS SELECT * FROM t;", "u is made from another table"),
        ("DO $$ BEGIN UPDATE t SET x = 1; END $$;", "this DO may change data"),
        (
            "INSERT INTO t VALUES (1, 'b') ON CONFLICT (id) DO UPDATE SET x = 'b';",
            "what follows the VALUES",
        ),
        ("INSERT INTO tt VALUES (2, 'b');", "no CREATE TABLE before this makes tt; did you mean t"),
        ("INSERT INTO t VALUES ('two', 'b');", "d.sql:3: the column id has the type serial"),
        ("COPY t FROM 'rows.csv';", "reads a file or runs a program"),
        ("\\i more.sql", "reads another file"),
        ("COPY t FROM stdin;\n2\tb\n", "may be cut short"),
        ("INSERT INTO t VALUES (2, 'b", "d.sql:3: a quote is opened here"),
    ],
)
def test_what_is_not_applied_is_refused_by_name(tmp_path, statement, message):
    (tmp_path / "d.sql").write_text(f"{TABLE}INSERT INTO t VALUES (1, 'a');\n{statement}")
    with pytest.raises(InputError, match=message):
        rows_of(tmp_path / "d.sql")


def test_a_function_is_never_run(tmp_path):
    (tmp_path / "d.sql").write_text(
        f"{TABLE}INSERT INTO t VALUES (1, pg_read_file('{tmp_path}/d.sql'));"
    )
    assert (
        "PG_READ_FILE"
        in Problem.load(tmp_path / "d.sql")._evaluator.description()["left_out"]["t.x"]
    )


def test_a_declared_encoding(tmp_path):
    text = f"SET client_encoding = 'WIN1251';\n{TABLE}INSERT INTO t VALUES (1, 'Тверь');"
    (tmp_path / "d.sql").write_bytes(text.encode("cp1251"))
    assert rows_of(tmp_path / "d.sql") == [(1, "Тверь")]


def test_a_folder_is_one_dump(tmp_path):
    (tmp_path / "a_data.sql").write_text(
        "INSERT INTO c VALUES ('A'), ('b'), ('z'); INSERT INTO t VALUES ('a', 'yes'), ('b', 'no');"
    )
    (tmp_path / "c.sql").write_text(
        "CREATE TABLE `c` (owner CHAR(1), FOREIGN KEY (owner) REFERENCES t (k));"
    )
    (tmp_path / "t.sql").write_text("CREATE TABLE `t` (k CHAR(1) PRIMARY KEY, y TEXT);")
    _, warnings = with_warnings(lambda: Problem.load(tmp_path, target="t.y"))
    assert "c.owner names no row of t in 1 row" in warnings


@pytest.mark.parametrize("dialect", ["PostgreSql", "SqlServer", "Sqlite"])
def test_chinooks_dumps_have_the_rows_of_its_database(dialect):
    def shape(name):
        tables = Problem.load(public_data(f"tables/dumps/{name}"))._evaluator.description()[
            "tables"
        ]
        return {
            x.lower().replace("_", ""): (own["rows"], len(own["columns"]), len(own["links"]))
            for x, own in tables.items()
        }

    assert shape(f"Chinook_{dialect}.sql") == shape("Chinook_Sqlite.sqlite")


def test_the_world_sample():
    tables = Problem.load(public_data("tables/dumps/world.sql"))._evaluator.description()["tables"]
    assert {name: each["rows"] for name, each in tables.items()} == {
        "city": 4079,
        "country": 239,
        "countrylanguage": 984,
    }


@pytest.mark.parametrize(
    "text",
    [
        "CREATE TABLE t (id int, y bit)\nGO\nALTER TABLE t ADD DEFAULT ((0)) FOR y\nGO\n"
        "INSERT t (id) VALUES (1)\nINSERT t VALUES (2, 1)\nGO\n",
        "CREATE TABLE t (id int, y bool);\rCOPY t FROM stdin;\r1\tf\r2\tt\r\\. \r",
    ],
)
def test_an_unnamed_default_and_old_line_ends(tmp_path, text):
    (tmp_path / "d.sql").write_text(text, newline="")
    found = cli_json("describe", tmp_path / "d.sql", "--target", "t.y")
    assert found["classes"] == {"false": 1, "true": 1}


def test_a_full_text_index_is_no_table_of_the_user(tmp_path):
    script = "CREATE TABLE t (x); CREATE VIRTUAL TABLE f USING fts5(body);"
    subprocess.run(["sqlite3", tmp_path / "s.db", script], check=True)
    dumped = subprocess.check_output(["sqlite3", tmp_path / "s.db", ".dump"])
    (tmp_path / "s.sql").write_bytes(dumped)
    for name in ("s.db", "s.sql"):
        found = cli_json("describe", tmp_path / name)
        assert set(found["tables"]) <= {"t", "f"}
        assert found["left_out"]["f_data"] == "the engine's own storage for f"
