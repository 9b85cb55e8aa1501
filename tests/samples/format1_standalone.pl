% pylearners rules, format 1
% learner: "rlgg"
% targets: [["member", 2]]
% settings: {"inferences": 100000, "cache_mb": 512, "i": 2, "numeric": "", "noise": 0, "minpos": 1, "minacc": 0.0, "minscore": "-inf", "k": 3, "s": 8, "h": 100, "max_literals": 1000, "random_state": 0}
:- encoding(utf8).
:-style_check([-singleton, - (discontiguous), -no_effect]).

:-dynamic member/2.

% ---- Rules

% Rule 1: covers 6 positive, 0 negative
member(A, [A|_]).

% Rule 2: covers 7 positive, 0 negative
member(A, [_, B|C]) :- member(A, [B|C]).

% ---- End of rules
