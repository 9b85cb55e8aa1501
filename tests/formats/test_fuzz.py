"""Seeded mutations of valid inputs. A reader may refuse one, but only with its own error."""

import random
import re

import pytest
from support import ROOT

from pylearners import InputError, Problem
from pylearners.bridge import PrologError, to_text
from pylearners.bridge.decoding import decode
from pylearners.bridge.encoding import encode
from pylearners.formats.popper.bias import read_bias
from pylearners.formats.prolog.reader import Reader
from pylearners.formats.rules_file import reading
from pylearners.formats.tables.dumps.script import read_dump

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")

TERMS = [
    r"""f('a b\n\x41\',"s\u00e9",[1,-2.5e10,1r3|_G1],{x},[],'[|]'(a,B),1.0Inf,-(1))""",
    r":-(p(A,B),','(q(A,[[a],[b,c]]),\+(r(B,'\101\'))))",
]
BIAS = """max_vars(5). max_body(4). enable_recursion.  % limits
#const n = 2.
head_pred(f,n). body_pred(tail,2). body_pred(P,1) :- constant(P,_).
type(f,(list,int)). type(tail,(list,list)). type(P,(T,)) :- constant(P,T).
direction(f,(in,out)). constant("zero",int). numerical_pred(geq,2). magic_value_type(int).
:- clause(C), #count{V : var_type(C,V,list)} != 1.
"""
TABLE = """town,weight,count,day,label
Zürich,1.5,"1,200.5",2024-01-31,yes
"Köln, Süd",20.25,7,2024-02-01,no
Bern,,$3,2024-03-05,yes
,-3e2,(4),2023-12-24,no
Bern,4,5,2023-12-25,no
"""
DUMP = """CREATE TABLE town (id INT PRIMARY KEY, name TEXT);
CREATE TABLE shop (id INT, town INT REFERENCES town (id), open BOOLEAN, PRIMARY KEY (id));
ALTER TABLE shop ADD FOREIGN KEY (town) REFERENCES town (id);
INSERT INTO town VALUES (1, 'Bern'), (-2, NULL);
INSERT INTO shop (id, town, open) VALUES (1, 1, TRUE);
"""
RULES = [path.read_text("utf-8") for path in sorted((ROOT / "tests" / "samples").glob("*.pl"))]
PIECES = [
    *"()[]{}|,.;:'\"\\%#-+*/_= \t\r\n\0éX0\ufeff²٣",
    *(":-", "[]", "{}", "()", "null", "true", "-1", "1e999", "1r0", "NaN", "_{a:1}", "\\x110000\\"),
    *("\\xd800\\", "9" * 30, "9" * 5000, "[" * 2000, "f(" * 300),
]


def mutated(text, rng):
    tokens = re.findall(r"\w+|.", text, re.DOTALL)
    for _ in range(rng.choice((1, 1, 2, 4))):
        start = rng.randrange(len(tokens) + 1)
        other = rng.randrange(len(tokens) + 1)
        new = rng.choice(([], [rng.choice(PIECES)], tokens[other : other + rng.choice((1, 5))]))
        tokens[start : start + rng.choice((0, 1, 1, 3, 10))] = new
    return "".join(tokens)


def term(text, folder):
    value = decode(text)
    encode(value), to_text(value)


def bias(text, folder):
    read_bias(text, "bias.pl", print)


def rules(text, folder):
    (folder / "rules.pl").write_text(text, encoding="utf-8")
    str(reading._read(Reader(str(folder)), "rules.pl"))  # a worker for each would be slow


def table(text, folder):
    (folder / "data.csv").write_text(text, encoding="utf-8")
    Problem.load(folder / "data.csv", target="label", positive="yes")


def dump(text, folder):
    read_dump({"dump.sql": text})


READERS = {
    term: (TERMS, 5000),
    bias: ([BIAS], 500),
    rules: (RULES, 300),
    table: ([TABLE], 20),
    dump: ([DUMP], 300),
}


@pytest.mark.parametrize("read", READERS)
def test_damaged_input_is_read_or_refused(read, tmp_path):
    samples, count = READERS[read]
    for sample in samples:
        read(sample, tmp_path)
    rng = random.Random(0)
    for _ in range(count):
        text = mutated(rng.choice(samples), rng)
        try:
            read(text, tmp_path)
        except PrologError:
            assert read is term, text
        except InputError:
            pass


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("SELECT 1, 'a'", "an INSERT into town has no VALUES"),
        ("SET name = 'a'", "an INSERT into town has no VALUES"),
        (f"VALUES ({'(' * 5000}1{')' * 5000}, 'a')", "cannot be read as SQL"),
    ],
    ids=["select", "set", "deep"],
)
def test_an_insert_without_plain_values_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        read_dump({"dump.sql": f"{DUMP}INSERT INTO town {rows};"})


def test_a_foreign_key_to_nothing_is_refused():
    with pytest.raises(InputError, match="the foreign key on name names no table"):
        read_dump({"dump.sql": f"{DUMP}ALTER TABLE town ADD FOREIGN KEY (name);"})
