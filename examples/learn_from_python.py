"""Build a problem from Python values, learn a rule, and use it."""

from pylearners import Problem, TopDown

parents = [
    ("Ada", "Bea"),
    ("Ada", "Carl"),
    ("Bea", "Dora"),
    ("Bea", "Emil"),
    ("Carl", "Finn"),
    ("Dora", "Gus"),
]
problem = Problem.from_tuples(
    {"parent": parents},
    head="grandparent(+person, +person)",
    body=["parent(+person, -person)"],
    positives=[("Ada", "Dora"), ("Ada", "Finn"), ("Bea", "Gus")],
    negatives=[("Ada", "Bea"), ("Ada", "Gus"), ("Carl", "Gus"), ("Dora", "Ada")],
)
theory = TopDown().fit(problem).theory_

print(theory)
print(theory.evaluate(problem))
print(theory.answers("grandparent('Ada', Who)", problem))
print(theory.explain("grandparent('Ada', 'Emil')", problem))
