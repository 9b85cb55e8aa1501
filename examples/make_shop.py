"""Make a small SQLite database of invented customers, and learn who leaves.

python examples/make_shop.py shop.db
pylearners learn shop.db --target customer.left --positive yes
"""

import random
import sqlite3
import sys
from pathlib import Path

SCHEMA = """
CREATE TABLE customer (id INTEGER PRIMARY KEY, plan TEXT, age INTEGER, "left" TEXT);
CREATE TABLE product (id INTEGER PRIMARY KEY, kind TEXT);
CREATE TABLE purchase (
    id INTEGER PRIMARY KEY,
    customer_id INTEGER REFERENCES customer,
    product_id INTEGER REFERENCES product,
    days_late INTEGER
);
"""
KINDS = ["book", "toy", "food", "tool"] * 3


def main(path):
    if path.exists():
        sys.exit(f"{path} exists already")
    generator = random.Random(1)
    database = sqlite3.connect(path)
    database.executescript(SCHEMA)
    database.executemany("INSERT INTO product VALUES (?, ?)", enumerate(KINDS))
    for customer in range(400):
        bought = [(generator.randrange(len(KINDS)), generator.randrange(8)) for _ in range(3)]
        # The hidden rule: customers leave after food that came four or more days late.
        leaves = any(KINDS[product] == "food" and late >= 4 for product, late in bought)
        plan, age = generator.choice(["basic", "plus"]), generator.randint(18, 80)
        database.execute(
            "INSERT INTO customer VALUES (?, ?, ?, ?)",
            (customer, plan, age, "yes" if leaves else "no"),
        )
        database.executemany(
            "INSERT INTO purchase VALUES (NULL, ?, ?, ?)", [(customer, *each) for each in bought]
        )
    database.commit()
    database.close()


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "shop.db"))
