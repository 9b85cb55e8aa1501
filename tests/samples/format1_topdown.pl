% pylearners rules, format 1
% learner: "topdown"
% targets: [["eastbound", 1]]
% settings: {"inferences": 100000, "cache_mb": 512, "i": 2, "clauselength": 4, "noise": 0, "minpos": 1, "minacc": 0.0, "minscore": "-inf", "samplesize": 0, "nodes": 5000, "evalfn": "coverage", "search": "bf", "openlist": "inf", "random_state": 0}
:- encoding(utf8).

% ---- Rules

% Rule 1: covers 5 positive, 0 negative
eastbound(A) :- has_car(A, B), short(B), closed(B).

% ---- End of rules
