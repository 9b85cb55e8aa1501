% pylearners rules, format 1
% learner: "hull"
% targets: [["play_golf", 1]]
% settings: {"inferences": 5000000, "cache_mb": 512, "i": 2, "numeric": "temp,humidity", "clauselength": 4, "noise": 0, "minpos": 1, "minacc": 0.0, "minscore": "-inf", "samplesize": 0, "nodes": 5000, "positives_only": false, "geometry": "auto", "max_facets": 2000, "random_state": 0}
:- encoding(utf8).

:- use_module(library(clpq)).

play_golf_region(1, [temp = A, humidity = B]) :-
    {A - 6/31*B >= 1594/31,
     A - 11/5*B =< -79,
     A - 6/5*B =< -9,
     A - 2/3*B =< 31,
     A + 13/18*B =< 418/3}.

% ---- Rules
:- use_module(library(clpq)).

% Rule 1: covers 9 positive, 0 negative
play_golf(A) :-
    outlook(A, _),
    windy(A, _),
    temp(A, B),
    humidity(A, C),
    number(B),
    number(C),
    {B - 6/31*C >= 1594/31,
     B - 11/5*C =< -79,
     B - 6/5*C =< -9,
     B - 2/3*C =< 31,
     B + 13/18*C =< 418/3}.

% ---- End of rules
