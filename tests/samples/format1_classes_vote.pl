% pylearners rules, format 1
% learner: "boost"
% targets: [["outcome", 2]]
% settings: {"inferences": 100000, "cache_mb": 512, "i": 3, "numeric": "water_ml_value,planted_value", "clauselength": 7, "variant": "confidence", "rounds": 6, "sample": 300, "round_nodes": 2000, "base": "topdown", "max_rules": "inf", "random_state": 0}
% vote: "two-valued"
% history: {"accuracy": [[0.7, 0.7, 0.7667, 0.7667, 0.7917, 0.7917]]}
% tables: {"head": "outcome", "examples": ["plants", [[["plant", "text"]]], true], "label": ["outcome", "text"], "positive": [], "classes": ["thrived", "wilted"], "relations": [["soil", ["plants", [[["plant", "text"]], [["soil", "text"]]], true]], ["water_ml", ["plants", [[["plant", "text"]], [["water_ml", "integer"]]], true]], ["planted", ["plants", [[["plant", "text"]], [["planted", "date"]]], true]]], "encoded": false}
:- encoding(utf8).

outcome_predicted(A, B) :-
    aggregate_all(max(C, D), (member(D, [thrived, wilted]), outcome_score(outcome(A, D), C)), max(_, B)).

% ---- Rules
:- style_check(-discontiguous).

% Rule 1: covers 0 positive, 24 negative; votes -0.973
outcome_rule(1, outcome(A, wilted)) :- water_ml(A, B), B >= 130, B =< 270.

% Rule 2: covers 24 positive, 0 negative; votes +0.973
outcome_rule(2, outcome(A, thrived)) :- water_ml(A, B), B >= 130, B =< 270.

% Rule 3: covers 25 positive, 0 negative; votes +0.874
outcome_rule(3, outcome(A, thrived)) :-
    water_ml(A, B),
    B >= 75,
    B =< 270,
    planted(A, C),
    C >= 20250314,
    C =< 20250615.5.

% Rule 4: covers 0 positive, 23 negative; votes -0.882
outcome_rule(4, outcome(A, wilted)) :-
    water_ml(A, B),
    B >= 75,
    B =< 265,
    planted(A, C),
    C >= 20250316,
    C =< 20250612.

% Rule 5: covers 16 positive, 0 negative; votes +0.853
outcome_rule(5, outcome(A, thrived)) :- soil(A, loam).

% Rule 6: covers 0 positive, 15 negative; votes -0.845
outcome_rule(6, outcome(A, wilted)) :- soil(A, sand), water_ml(A, B), B >= 140.

% Weights are in thousandths. Rules with the same number vote once between them.
outcome_weight(default, -1).
outcome_weight(1, -973).
outcome_weight(2, 973).
outcome_weight(3, 874).
outcome_weight(4, -882).
outcome_weight(5, 853).
outcome_weight(6, -845).
outcome_score(A, B) :-
    aggregate_all(sum(C), (outcome_weight(D, C), once((D == default ; outcome_rule(D, A)))), B).
outcome(A, B) :-
    (ground(outcome(A, B)) -> true ; distinct(outcome(A, B), (outcome_weight(C, D), D > 0, outcome_rule(C, outcome(A, B))))),
    outcome_score(outcome(A, B), E),
    E > 0.

% ---- End of rules
