% pylearners rules, format 2
% learner: "boost"
% targets: [["t", 1]]
% settings: {"inferences": 100000, "cache_mb": 512, "i": 2, "numeric": "", "clauselength": 4, "variant": "confidence", "rounds": 2, "sample": 300, "round_nodes": 2000, "base": "topdown", "max_rules": "inf", "random_state": 0}
% vote: "two-valued"
% prefix: "pl_"
% history: {"accuracy": [[1.0, 1.0]]}
:- encoding(utf8).

% ---- Rules
:- style_check(-discontiguous).

% Rule 1: covers 3 positive, 0 negative; votes +0.486
pl_t_rule(1, t(A)) :- q(A).

% Weights are in thousandths. Rules with the same number vote once between them.
pl_t_weight(default, -207).
pl_t_weight(1, 486).
pl_t_score(A, B) :-
    pl_t_weight(default, C),
    findall(D, (pl_t_weight(E, D), \+ \+ pl_t_rule(E, A)), F),
    lists:sum_list([C|F], B).
t(A) :-
    (term_variables(t(A), []) -> true ; findall(t(A), (pl_t_weight(B, C), C > 0, pl_t_rule(B, t(A))), D), lists:list_to_set(D, E), lists:member(t(A), E)),
    pl_t_score(t(A), F),
    F > 0.

% ---- End of rules
