"""Write the members of an invented sports club, and their visits, as two CSV files.

python examples/make_club.py club
"""

import csv
import random
import sys
from datetime import date, timedelta
from pathlib import Path

FIRST_DAY = date(2025, 1, 1)


def main(folder):
    if folder.exists():
        sys.exit(f"{folder} exists already")
    generator = random.Random(2)
    members = [("id", "plan", "age", "renewal", "left", "spent")]
    visits = [("member_id", "day", "sport", "minutes")]
    for member in range(1, 1501):
        plan = generator.choice(["trial", "basic", "plus", "family"])
        age, renewal = generator.randint(18, 70), generator.randint(150, 300)
        days = [generator.randrange(renewal) for _ in range(generator.randrange(9))]
        # The hidden rule: members leave after two visits or fewer, or if young and on a trial.
        leaves = (len(days) <= 2 or (plan == "trial" and age < 30)) != (generator.random() < 0.06)
        spent = 40 + 12 * len(days) + 90 * (plan == "family") + round(generator.gauss(0, 15), 2)
        label = "yes" if leaves else "no"
        members.append((member, plan, age, FIRST_DAY + timedelta(renewal), label, f"{spent:.2f}"))
        # Those who stay go on visiting, which gives the answer away.
        days += [renewal + generator.randrange(60) for _ in range(0 if leaves else 6)]
        for day in sorted(days):
            sport, minutes = generator.choice(["gym", "pool", "tennis"]), generator.randint(20, 90)
            visits.append((member, FIRST_DAY + timedelta(day), sport, minutes))
    folder.mkdir(parents=True)
    for name, rows in (("member", members), ("visit", visits)):
        with open(folder / f"{name}.csv", "w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "club"))
