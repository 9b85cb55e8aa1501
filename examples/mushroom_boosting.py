"""Repeat the Mushroom experiment of Kuroda, Ohara, Babaguchi and Kitahashi.

    python examples/mushroom_boosting.py PATH/agaricus-lepiota.data

The file is the Mushroom set of the UCI Machine Learning Repository (Schlimmer, 1987). Each trial
trains on 1,000 mushrooms of each class and tests on the rest. Boosting runs 10 rounds on samples
of 100, beside one run of the same base learner on all training examples.
"""

import argparse
import csv
import random
import warnings
from statistics import mean

from pylearners import Boost, Problem, PylearnersWarning, TopDown


def split(rows, per_class, generator):
    """A problem to train on, and one with the other examples. Column 0 has the class."""
    columns = range(1, len(rows[0]))
    facts = {f"a{c}": [(n, row[c]) for n, row in enumerate(rows) if row[c] != "?"] for c in columns}
    classes = [[n for n, row in enumerate(rows) if row[0] == label] for label in "pe"]
    poisonous, edible = (generator.sample(numbers, len(numbers)) for numbers in classes)
    train = Problem.from_tuples(
        facts,
        head="poisonous(+mushroom)",
        body=[f"{name}(+mushroom, #value)" for name in facts],
        positives=poisonous[:per_class],
        negatives=edible[:per_class],
    )
    rest = ([f"poisonous({n})" for n in each[per_class:]] for each in (poisonous, edible))
    return train, train.with_examples(*rest)


def trial(learner, rows, per_class, seed):
    train, test = split(rows, per_class, random.Random(seed))
    result = learner.set_params(random_state=seed).fit(train).theory_.evaluate(test)
    accuracies = result.accuracy_over_all, result.accuracy_over_classified
    return (*accuracies, len(learner.theory_), learner.seconds_)


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("path")
    parser.add_argument("--per-class", type=int, nargs="+", default=[1000])
    parser.add_argument("--trials", type=int, default=4)
    options = parser.parse_args()
    warnings.simplefilter("ignore", PylearnersWarning)
    with open(options.path, newline="") as file:
        rows = [row for row in csv.reader(file) if row]

    learners = {"boosting": Boost(variant="adaboost"), "all at once": TopDown()}
    print("| Learner | Examples | Right over all, % | Over classified, % | Rules | Learning, s |")
    print("| --- | --: | --: | --: | --: | --: |")
    for per_class in options.per_class:
        for name, learner in learners.items():
            trials = [trial(learner, rows, per_class, seed) for seed in range(options.trials)]
            over_all, classified, rules, seconds = map(mean, zip(*trials, strict=True))
            print(
                f"| {name} | {2 * per_class} | {100 * over_all:.2f} | {100 * classified:.2f} "
                f"| {rules:.0f} | {seconds:.2f} |"
            )


if __name__ == "__main__":
    main()
