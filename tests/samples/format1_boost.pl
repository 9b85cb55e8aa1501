% pylearners rules, format 1
% learner: "boost"
% targets: [["eastbound", 1]]
% settings: {"inferences": 100000, "cache_mb": 512, "i": 2, "numeric": "", "clauselength": 4, "variant": "confidence", "rounds": 3, "sample": 300, "round_nodes": 2000, "base": "topdown", "max_rules": "inf", "random_state": 0}
% vote: "two-valued"
% history: {"accuracy": [[1.0, 1.0, 1.0]]}
:- encoding(utf8).

% ---- Rules
:- style_check(-discontiguous).

% Rule 1: covers 5 positive, 0 negative; votes +1.199
eastbound_rule(1, eastbound(A)) :- has_car(A, B), short(B), closed(B).

% Rule 2: covers 0 positive, 1 negative; votes -0.279
eastbound_rule(2, eastbound(A)) :- has_car(A, B), double(B), load(B, circle, 1).

% Weights are in thousandths. Rules with the same number vote once between them.
eastbound_weight(default, -546).
eastbound_weight(1, 1199).
eastbound_weight(2, -279).
eastbound_score(A, B) :-
    aggregate_all(sum(C), (eastbound_weight(D, C), once((D == default ; eastbound_rule(D, A)))), B).
eastbound(A) :-
    (ground(eastbound(A)) -> true ; distinct(eastbound(A), (eastbound_weight(B, C), C > 0, eastbound_rule(B, eastbound(A))))),
    eastbound_score(eastbound(A), D),
    D > 0.

% ---- End of rules
