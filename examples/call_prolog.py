"""Call SWI-Prolog from Python. Values are passed as terms, never pasted into text."""

from fractions import Fraction

from pylearners.bridge import Prolog, PrologEvaluationError

prolog = Prolog()
for parent, child in [("Ada", "Bea"), ("Bea", "D'Arcy"), ("Bea", "Émile")]:
    prolog.assertz("parent(P, C)", P=parent, C=child)
prolog.assertz("grandparent(X, Z) :- parent(X, Y), parent(Y, Z)")

print([answer["Child"] for answer in prolog.query("grandparent(Who, Child)", Who="Ada")])
print(prolog.query_once("Sum is A + B", A=Fraction(1, 3), B=Fraction(1, 6)))

try:
    prolog.query("X is 1 / 0")
except PrologEvaluationError as error:
    print("Prolog objects:", error)
