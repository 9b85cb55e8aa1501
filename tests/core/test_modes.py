from pylearners.bridge import Compound, Var
from pylearners.core.modes import Mode, Slot

X, Y = Var("X"), Var("Y")
NESTED = Mode(Compound("p", Compound("+", "a"), (Compound("-", "b"), Compound("#", "c")), "k"))


def test_slots_are_found_at_any_depth():
    assert NESTED.slots == (("+", "a"), ("-", "b"), ("#", "c"))
    assert NESTED.is_input == (True, False)
    assert NESTED.argument_slots == (Slot("+", "a"), None, None)


def test_markers_can_be_changed():
    assert str(NESTED.remarked(lambda slot: "+").literal) == "p('+'(a), ['+'(b), '+'(c)], k)"


def test_a_literal_fills_a_mode_only_in_its_form():
    assert [term for _, term in NESTED.filled_by(Compound("p", X, (Y, 1), "k"))] == [X, Y, 1]
    assert NESTED.filled_by(Compound("p", X, (Y, X), "k")) is None
    assert NESTED.filled_by(Compound("p", X, (Y, 1), "other")) is None
    assert NESTED.filled_by(Compound("\\+", Compound("p", X, (Y, 1), "k"))) is None


def test_either_negation_fills_a_negated_mode():
    mode = Mode(Compound("not", Compound("q", Compound("+", "a"))))
    assert (mode.is_negated, mode.predicate) == (True, ("q", 1))
    assert mode.filled_by(Compound("\\+", Compound("q", X))) == [(("+", "a"), X)]
