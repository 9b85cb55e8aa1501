% pylearners rules, format 1
% learner: "sql"
% targets: [["outcome_is_wilted", 1]]
% settings: {"inferences": 100000, "cache_mb": 512, "i": 3, "numeric": "water_ml_value,planted_value", "clauselength": 7, "noise": 0, "minpos": 2, "minacc": 0.0, "minscore": "-inf", "refinements": 12, "sample_rows": 2000, "tolerant": true, "random_state": 0}
% tables: {"head": "outcome_is_wilted", "examples": ["plants", [[["plant", "text"]]], true], "label": ["outcome", "text"], "positive": ["wilted"], "classes": [], "relations": [["light", ["plants", [[["plant", "text"]], [["light", "text"]]], true]], ["soil", ["plants", [[["plant", "text"]], [["soil", "text"]]], true]], ["water_ml", ["plants", [[["plant", "text"]], [["water_ml", "integer"]]], true]]], "encoded": false}
:- encoding(utf8).

% ---- Rules

% Rule 1: covers 11 positive, 0 negative
outcome_is_wilted(A) :- soil(A, clay), water_ml(A, B), B >= 270.

% Rule 2: covers 4 positive, 0 negative
outcome_is_wilted(A) :- water_ml(A, B), B =< 130, light(A, sun).

% ---- End of rules
