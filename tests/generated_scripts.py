"""Generate SQL scripts, run them on real engines, and compare what is read with what they hold.

`python tests/generated_scripts.py COUNT [FIRST_SEED]` does so for longer than the tests do.
"""

import glob
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import pytest

from pylearners import InputError, Problem
from pylearners.database.keys import orphans

NAMES = """a b note T t fulltext key index period exclude begin end values spatial comment first
    after type enable stored identity é""".split()
NAMES += ["two words", "semi;colon", "it's", 'a"b', "(x)", "insert into"]
TEXTS = ["a", "A", "b", "é", "E", "it's", 'a"b', "x\\y", "\\", "a\nb", "a\r\nb", "\t", "", "NULL"]
TEXTS += [
    "\\N",
    "\\.",
    "; --",
    "/* x",
    "$$",
    "GO",
    "\nGO\n",
    "'),('",
    "12",
    "1.50",
    "%_",
    "😀",
    "a ",
]
NUMBERS = ["0", "1", "2", "-3", "7", "'5'", "1.5", "2.25", "-0.125", "1e2", "10.005", ".5", "+4"]
TIMES = ["'2020-01-31'", "'1999-12-01 23:30:00'", "'2021-03-04T05:06:07'", "'2024-02-29 00:00:01'"]
TYPES = {
    "postgresql": {
        "number": "integer,smallint,bigint,numeric(8, 2),numeric,double precision,amount",
        "text": "text,varchar(9),char(9),character varying,citext",
        "time": "date,timestamp,timestamptz,timestamp(3) with time zone",
        "flag": "boolean",
        "label": "mood",
        "other": "integer[],jsonb,interval day to second,tsvector,bytea",
    },
    "mysql": {
        "number": "int,smallint,bigint,decimal(8, 2),decimal,double,int(11) signed",
        "text": "varchar(9),char(9),varchar(9) COLLATE utf8mb4_bin,char(9) CHARSET utf8mb4",
        "time": "date,datetime,timestamp NULL",
        "flag": "boolean,bit(1)",
        "label": "enum('low'; 'high')",
        "other": "blob,point",
    },
    "sqlite": {
        "number": "integer,int,real,numeric(8, 2),double,",
        "text": "text,varchar(9),text COLLATE NOCASE,text COLLATE RTRIM",
        "time": "date,datetime",
        "flag": "boolean",
        "label": "text",
        "other": "blob",
    },
}
START = {
    "postgresql": [
        "SET client_encoding = 'UTF8'",
        "CREATE EXTENSION citext",
        "CREATE TYPE mood AS ENUM ('low', 'high')",
        "CREATE DOMAIN amount AS numeric(6, 1) DEFAULT 3 CHECK (VALUE > -99)",
        "CREATE SEQUENCE shared START WITH 40 INCREMENT BY 5",
    ],
    "mysql": ["/*!40101 SET NAMES utf8mb4 */"],
    "sqlite": ["PRAGMA foreign_keys = OFF"],
}
# In these, {t} is a table, {c} one of its columns and {n} a number that is used once.
BYSTANDERS = {
    "postgresql": [
        "CREATE FUNCTION f{n}(begin date) RETURNS int LANGUAGE sql AS $x$ DELETE FROM {t}; "
        "SELECT 1 $x$",
        "CREATE PROCEDURE p{n}() LANGUAGE sql BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; "
        "DELETE FROM {t}; END",
        "CREATE RULE r{n} AS ON UPDATE TO {t} DO (NOTIFY x; DELETE FROM {t};)",
        "CREATE FUNCTION g{n}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$; "
        "CREATE TRIGGER g{n} BEFORE {event} ON {t} FOR EACH ROW EXECUTE FUNCTION g{n}()",
        "CREATE MATERIALIZED VIEW v{n} AS SELECT 1 AS one",
        "CREATE POLICY y{n} ON {t} FOR INSERT WITH CHECK (true)",
        "ALTER TABLE {t} ENABLE ROW LEVEL SECURITY, REPLICA IDENTITY FULL",
        "ALTER TABLE {t} ALTER COLUMN {c} SET STATISTICS 9",
        "COMMENT ON TABLE {t} IS 'INSERT INTO x; /* '",
        "GRANT INSERT, UPDATE ON {t} TO PUBLIC",
        "/* a /* nested */ DELETE FROM {t}; */ ANALYZE",
        "SET TIME ZONE 'America/New_York'",
        "SET timezone = -3",
        "SET timezone = '+05:30'",
        "SELECT setval('shared', {n}00)",
        "ALTER SEQUENCE shared RESTART WITH {n}000",
        "SELECT lo_from_bytea(0, 'x')",
        "CREATE SCHEMA s{n}; SET search_path = s{n}; CREATE TABLE {t} (x int); "
        "INSERT INTO {t} VALUES (1); DROP SCHEMA s{n} CASCADE; RESET search_path",
        "TRUNCATE {t} RESTART IDENTITY CASCADE",
        "CREATE TABLE h{n} (extra{n} int DEFAULT 1) INHERITS ({t})",
        "CREATE TABLE q{n} (k int, v text) PARTITION BY RANGE (k); "
        "CREATE TABLE q{n}a PARTITION OF q{n} FOR VALUES FROM (0) TO (5); "
        "CREATE TABLE q{n}b PARTITION OF q{n} DEFAULT; "
        "INSERT INTO q{n} VALUES (1, 'a'), (7, 'b'); INSERT INTO q{n}a VALUES (2)",
        "CREATE TYPE y{n} AS (x int, y text); CREATE TABLE o{n} OF y{n} (x DEFAULT 4); "
        "INSERT INTO o{n} (y) VALUES (E'\\303\\251\\u00e9')",
        "CREATE TABLE c{n} (a text, b text);\nCOPY c{n} FROM stdin (FORMAT csv);\n"
        '"",\n"x""\ny",z\n\\.\nSELECT 1',
    ],
    "mysql": [
        "\nDELIMITER $$\nCREATE PROCEDURE p{n}() BEGIN DELETE FROM {t}; CASE WHEN 1 THEN "
        "DELETE FROM {t}; END CASE; END$$\nDELIMITER ;\nSET @x = 1",
        "CREATE TRIGGER g{n} BEFORE {event} ON {t} FOR EACH ROW SET NEW.{c} = NULL",
        "CREATE EVENT e{n} ON SCHEDULE EVERY 1 YEAR DISABLE DO DELETE FROM {t}",
        "CREATE VIEW v{n} AS SELECT 1 AS one",
        "# DELETE FROM {t};\nALTER TABLE {t} COMMENT = 'x;', ROW_FORMAT = DYNAMIC",
        "/*!40000 DELETE FROM {t} */",
        "SET time_zone = '+05:30'",
        "SET sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO'",
        "ALTER TABLE {t} AUTO_INCREMENT = {n}0",
        "TRUNCATE TABLE {t}",
        "CREATE SEQUENCE s{n} START WITH 3; CREATE TABLE q{n} (k int DEFAULT NEXT VALUE FOR s{n}, "
        "s date, e date, h int INVISIBLE, PERIOD FOR p (s, e)) PARTITION BY HASH (k) PARTITIONS 2; "
        "INSERT INTO q{n} VALUES (DEFAULT, '2020-01-01', '2020-02-01')",
        "CREATE TABLE q{n} (k int, f set('a', 'b'), y year, t text, FULLTEXT (t)) WITH SYSTEM "
        'VERSIONING; INSERT INTO q{n} VALUES (0x10, \'B,a\', 99, "a\\"b\\%")',
    ],
    "sqlite": [
        "CREATE TRIGGER g{n} AFTER {event} ON {t} BEGIN SELECT CASE WHEN 1 THEN 2 END; "
        "DELETE FROM {t}; END",
        "CREATE VIEW v{n} AS SELECT 1 AS one",
        "PRAGMA foreign_keys = ON",
        "ANALYZE",
        "DELETE FROM {t}",
    ],
}
# An awkward script may be refused, and these are what makes it so.
UPHEAVALS = ["UPDATE {t} SET {c} = {c}", "ALTER TABLE {t} RENAME TO z{n}", "DELETE FROM {t}"]


class Script:
    """A random script for one engine. Its statements need not all succeed."""

    def __init__(self, engine, seed):
        self.engine, self.random, self.tables = engine, random.Random(seed), {}
        self.statements = list(START[engine])
        steps = [self.create, *[self.insert] * 8, self.alter, self.bystander, self.bystander]
        self.create()
        for _ in range(self.random.randint(4, 16)):
            self.random.choice(steps)()

    def pick(self, *options):
        return self.random.choice(options)

    def now_and_then(self, text, chance=0.2):
        return text if self.random.random() < chance else ""

    def quoted(self, name):
        mark = "`" if self.engine == "mysql" else '"'
        return mark + name.replace(mark, mark * 2) + mark

    def value(self, kind):
        if kind == "other" or self.random.random() < 0.1:
            return "NULL"
        if kind in ("serial", "key"):
            return str(self.random.randint(0, 60))
        if kind == "text":
            text = self.pick(*TEXTS).replace("'", "''")
            if self.engine == "mysql":
                text = text.replace("\\", "\\\\").replace("\r", "\\r")
            elif self.engine == "sqlite":  # Its client drops a carriage return before a new line.
                text = text.replace("\r", "")
            joined = f"CONCAT('{text}', 'z')" if self.engine == "mysql" else f"('{text}' || 'z')"
            return self.pick(*[f"'{text}'"] * 8, joined, "007", "1.50")
        options = {
            "number": NUMBERS,
            "time": TIMES + ["'2021-06-01 01:00:00+05:30'"] * (self.engine != "mysql"),
            "flag": ["TRUE", "FALSE"],
            "label": ["'low'", "'high'"] + ["2", "'LOW'"] * (self.engine == "mysql"),
        }
        return self.pick(*options[kind])

    def column(self, taken):
        alike = str if self.engine == "postgresql" else str.lower
        name = self.pick(*(x for x in NAMES if alike(x) not in map(alike, taken)))
        kind = self.pick(*TYPES[self.engine], "number", "text")
        type_ = self.pick(*TYPES[self.engine][kind].replace(", ", "; ").split(","))
        clauses = self.now_and_then(f" DEFAULT {self.value(kind)}", 0.4)
        if kind == "number" and self.engine == "postgresql":
            clauses = self.now_and_then(" DEFAULT nextval('shared')") or clauses
        taken[name] = kind
        return f"{self.quoted(name)} {type_.replace(';', ',')}{clauses}"

    def create(self):
        name, columns = self.pick("t", "T", "Order ") + str(len(self.tables)), {"id": "serial"}
        serials = {
            "postgresql": ["serial", "int GENERATED BY DEFAULT AS IDENTITY (START WITH 70)"],
            "mysql": ["int AUTO_INCREMENT"],
            "sqlite": ["INTEGER"],
        }
        more = self.now_and_then(" AUTOINCREMENT", 0.4 * (self.engine == "sqlite"))
        parts = [f"id {self.pick(*serials[self.engine])} PRIMARY KEY{more}"]
        parts += [self.column(columns) for _ in range(self.random.randint(1, 5))]
        parts += filter(None, [self.now_and_then("twice int GENERATED ALWAYS AS (2) STORED", 0.1)])
        keys = [x for x, kind in columns.items() if kind in ("text", "number")]
        if self.tables and self.random.random() < 0.5:
            columns["owner"] = "key"
            parent, action = (
                self.quoted(self.pick(*self.tables)),
                self.now_and_then("ON DELETE CASCADE"),
            )
            parts += ["owner int", f"FOREIGN KEY (owner) REFERENCES {parent} (id) {action}"]
        if keys and self.random.random() < 0.4:
            parts.append(f"UNIQUE ({self.quoted(self.pick(*keys))})")
        parts += filter(None, [self.now_and_then("CHECK (1 < 2)", 0.1)])
        options = self.now_and_then(" AUTO_INCREMENT=70", 0.4 * (self.engine == "mysql"))
        self.tables[name] = columns
        self.statements.append(f"CREATE TABLE {self.quoted(name)} ({', '.join(parts)}){options}")

    def insert(self):
        name = self.pick(*self.tables)
        columns, listing = list(self.tables[name]), ""
        if self.random.random() < 0.6:
            columns = self.random.sample(columns, self.random.randint(1, len(columns)))
            listing = f" ({', '.join(map(self.quoted, columns))})"
        default = "DEFAULT" if self.engine != "sqlite" else ""
        rows = [
            ", ".join(
                self.now_and_then(default, 0.05) or self.value(self.tables[name][each])
                for each in columns
            )
            for _ in range(self.random.randint(1, 4))
        ]
        verb, end = self.pick(
            *[("INSERT", "")] * 3,
            *{
                "postgresql": [("INSERT", " ON CONFLICT DO NOTHING")],
                "mysql": [("REPLACE", ""), ("INSERT IGNORE", "")],
                "sqlite": [("INSERT OR REPLACE", ""), ("insert or ignore", "")],
            }[self.engine],
        )
        rows = self.pick("),(", "), -- x\n (").join(rows)
        self.statements.append(f"{verb} INTO {self.quoted(name)}{listing} VALUES ({rows}){end}")

    def alter(self):
        name = self.pick(*self.tables)
        before = list(self.tables[name].items())
        column, place = self.column(self.tables[name]), ""
        if self.engine == "mysql" and self.random.random() < 0.6:
            count = self.random.randint(0, len(before))
            place = f" AFTER {self.quoted(before[count - 1][0])}" if count else " FIRST"
            before.insert(count, self.tables[name].popitem())
            self.tables[name] = dict(before)
        self.statements.append(f"ALTER TABLE {self.quoted(name)} ADD COLUMN {column}{place}")

    def bystander(self):
        name = self.pick(*self.tables)
        pattern = self.pick(*BYSTANDERS[self.engine] * 4, *UPHEAVALS)
        self.statements.append(
            pattern.format(
                t=self.quoted(name),
                c=self.quoted(self.pick(*self.tables[name])),
                n=len(self.statements),
                event=self.pick("UPDATE", "UPDATE", "INSERT"),
            )
        )


def program(name):
    folders = [*sorted(glob.glob("/usr/lib/postgresql/*/bin"), reverse=True), os.environ["PATH"]]
    if not (found := shutil.which(name, path=os.pathsep.join(folders))):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return found


def _mysql_options(engine):
    return ["--no-defaults", "-h127.0.0.1", f"-P{engine.port}", "-uroot"]


def dumped(engine, database, *options):
    """Return what the engine's own tool writes for a database."""
    tool, *arguments = {
        "postgresql": ["pg_dump", *options, engine.url(database)],
        "mysql": ["mariadb-dump", *_mysql_options(engine), *options, database],
        "sqlite": ["sqlite3", engine.url(database), " ".join([".dump", *options])],
    }[engine.name]
    return subprocess.run([program(tool), *arguments], capture_output=True, check=True).stdout


DUMP_OPTIONS = {
    "postgresql": "--clean --create --inserts --column-inserts --quote-all-identifiers "
    "--load-via-partition-root --no-owner --rows-per-insert=2",
    "mysql": "--hex-blob --complete-insert --skip-extended-insert --replace --insert-ignore "
    "--routines --events --compact --databases --no-autocommit",
    "sqlite": "--preserve-rowids --newlines --nosys",
}


def _failing(engine, database, statements):
    """Run statements in the engine's own client, and return the place of the first that fails."""
    tool, *arguments = {
        "postgresql": ["psql", "-XqAt", "-vON_ERROR_STOP=1", engine.url(database)],
        "mysql": ["mariadb", *_mysql_options(engine), "--binary-mode", "-N", database],
        "sqlite": ["sqlite3", "-bail", engine.url(database)],
    }[engine.name]
    text = "".join(f"{each};\nSELECT 'passed';\n" for each in statements)
    done = subprocess.run([program(tool), *arguments], input=text.encode(), capture_output=True)
    return done.stdout.count(b"passed") if done.returncode else None


def run(engine, statements):
    """Return a database, and a script of the statements that succeed, which has made it."""
    while True:
        database = engine.create([], {})
        if (place := _failing(engine, database, statements)) is None:
            return database, "".join(f"{each};\n" for each in statements)
        _drop(engine, database)
        statements = statements[:place] + statements[place + 1 :]


def _drop(engine, database):
    if engine.port:
        own, force = ("postgres", "(FORCE)") if engine.name == "postgresql" else ("mysql", "")
        engine.execute(own, f"DROP DATABASE {database} {force}")


def contents(source):
    """Return each column's values by row, each table's key, and each link's count of orphans."""
    database, schema = Problem.load(source)._evaluator.source.as_declared()
    found = {}
    for name, table in schema.items():
        columns = [each for each in table.kinds if each != "#row"]
        values = ", ".join(["1", *(database.dialect.value("t", table.field(x)) for x in columns)])
        rows = database.rows(f"SELECT {values} FROM {database.dialect.table(name)} t")
        links = {x: orphans(database, table, x, schema[x.parent]) for x in table.links}
        found[name] = [dict(zip(columns, row[1:], strict=True)) for row in rows], table, links
    database.connection.close()
    return found, database.left_out


def differences(source, live):
    """Return how a dump differs from its database, and how many columns it leaves to the engine."""
    (own, left_out), found, unread = contents(source), [], 0
    for name in own.keys() | live.keys():
        if name not in own or name not in live:
            is_excused = "view" in left_out.get(name, "") or name[0] == "s"
            found += [] if is_excused else [f"the table {name}"]
            continue
        (rows, table, links), (true_rows, true_table, true_links) = own[name], live[name]
        skipped = {x for x, why in table.left_out.items() if "leaves its values" in why}
        unread += len(skipped - {"twice"})

        def tally(rows, skipped=skipped):
            return Counter(frozenset(x for x in row.items() if x[0] not in skipped) for row in rows)

        if tally(rows) != tally(true_rows):
            odd = tally(rows) - tally(true_rows), tally(true_rows) - tally(rows)
            found.append(f"{name}: {[[dict(sorted(row)) for row in side][:2] for side in odd]}")
        if not unread and table.key != true_table.key:
            found.append(f"{name} has the key {table.key}")
        if any(true_links.get(x) != count for x, count in links.items()):
            found.append(f"{name} has the links {links}, not {true_links}")
    return found, unread


def trial(engine, seed, folder):
    """Check one script, and a dump of what it made. Return how reading the script ended."""
    database, text = run(engine, Script(engine.name, seed).statements)
    script, dump = folder / "script.sql", folder / "dump.sql"
    script.write_bytes(text.encode())
    options = random.Random(seed).sample(DUMP_OPTIONS[engine.name].split(), seed % 3)
    dump.write_bytes(dumped(engine, database, *options))
    try:
        live = contents(engine.url(database))[0]
    except InputError as error:
        assert "has no tables" in str(error)  # noqa: PT017
        return "no tables"
    finally:
        _drop(engine, database)
    assert differences(dump, live) == ([], 0), (seed, options)
    try:
        found, unread = differences(script, live)
    except InputError as error:
        assert "script.sql:" in str(error), seed  # noqa: PT017
        return f"refused: {re.sub(r'^[^ ]* |;.*|[0-9]', '', str(error))[:25]}"
    assert not found, (seed, found)
    return "read, less a column" if unread else "read"


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parent.parent))
    from benchmarks.servers import running

    warnings.simplefilter("ignore")
    count, first = (*map(int, sys.argv[1:3]), 0)[:2]
    for name in sys.argv[3:] or TYPES:
        outcomes = Counter()
        with running(name) as engine:
            for seed in range(first, first + count):
                folder = Path(tempfile.mkdtemp())
                try:
                    outcomes[trial(engine, seed, folder)] += 1
                    shutil.rmtree(folder)
                except Exception as error:
                    outcomes["wrong"] += 1
                    print(folder, seed, repr(error)[:600])
        print(name, dict(outcomes))
