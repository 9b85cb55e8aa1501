% pylearners rules, format 2
% learner: "boost"
% targets: [["spent", 1]]
% settings: {"inferences": 100000, "cache_mb": 512, "i": 3, "numeric": "member_age_value,member_renewal_value,visit_day_value,visit_minutes_value", "clauselength": 7, "max_rules": 2, "class_weight": "none", "fetch_rows": 100000, "variant": "confidence", "rounds": 5, "sample": 300, "round_nodes": 2000, "base": "topdown", "random_state": 0}
% vote: "two-valued"
% sum: {"decimals": 2}
% tables: {"head": "spent", "examples": ["member", [[["id", "integer"]]], true], "label": ["spent", "real"], "positive": [], "classes": [], "relations": [["member_plan", ["member", [[["id", "integer"]], [["plan", "text"]]], true]], ["member_renewal", ["member", [[["id", "integer"]], [["renewal", "date"]]], true]], ["visit_member", ["visit", [[["#row", "integer"]], [["member_id", "integer"]]], true]], ["visit_day", ["visit", [[["#row", "integer"]], [["day", "date"]]], true]]], "encoded": false}
:- encoding(utf8).

spent_predicted(A, B) :- spent_score(spent(A), C), B is C/100.0.

% ---- Rules
:- style_check(-discontiguous).

% Rule 1: covers 376 rows
spent_rule(1, spent(A)) :- member_plan(A, family).

% Rule 2: covers 496 rows
spent_rule(2, spent(A)) :-
    aggregate_all(count, (visit_member(B, A), visit_day(B, C), member_renewal(A, D), C < D), E),
    E >= 6.

% Weights are in units of 1/100. Rules with the same number vote once between them.
spent_weight(default, 7964).
spent_weight(1, 7560).
spent_weight(2, 3777).
spent_score(A, B) :-
    spent_weight(default, C),
    findall(D, (spent_weight(E, D), \+ \+ spent_rule(E, A)), F),
    lists:sum_list([C|F], B).

% ---- End of rules
