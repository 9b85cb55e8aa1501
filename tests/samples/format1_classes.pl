% pylearners rules, format 1
% learner: "sql"
% targets: [["outcome", 2]]
% settings: {"inferences": 100000, "cache_mb": 512, "i": 3, "numeric": "water_ml_value,planted_value", "clauselength": 7, "noise": 0, "minpos": 2, "minacc": 0.0, "minscore": "-inf", "refinements": 12, "sample_rows": 2000, "tolerant": true, "random_state": 0}
% tables: {"head": "outcome", "examples": ["plants", [[["plant", "text"]]], true], "label": ["outcome", "text"], "positive": [], "classes": ["thrived", "wilted"], "relations": [["light", ["plants", [[["plant", "text"]], [["light", "text"]]], true]], ["soil", ["plants", [[["plant", "text"]], [["soil", "text"]]], true]], ["water_ml", ["plants", [[["plant", "text"]], [["water_ml", "integer"]]], true]], ["planted", ["plants", [[["plant", "text"]], [["planted", "date"]]], true]]], "encoded": false}
:- encoding(utf8).

outcome_predicted(A, B) :- (outcome(A, C) -> B = C ; B = thrived).

% ---- Rules

% Rule 1: covers 24 positive, 0 negative
outcome(A, thrived) :- water_ml(A, B), B >= 130, B =< 270.

% Rule 2: covers 16 positive, 0 negative
outcome(A, thrived) :- soil(A, loam).

% Rule 3: covers 16 positive, 0 negative
outcome(A, thrived) :- soil(A, sand), planted(A, B), B =< 20250604.

% Rule 4: covers 11 positive, 0 negative
outcome(A, wilted) :- soil(A, clay), water_ml(A, B), B >= 270.

% Rule 5: covers 5 positive, 0 negative
outcome(A, thrived) :- planted(A, B), B >= 20250617, B =< 20250620.

% Rule 6: covers 4 positive, 0 negative
outcome(A, wilted) :- water_ml(A, B), B =< 130, light(A, sun).

% ---- End of rules
