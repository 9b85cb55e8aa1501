% The ten trains of Larson and Michalski (1977). Which ones travel east?

:- modeh(1, eastbound(+train)).
:- modeb(*, has_car(+train, -car)).
:- modeb(1, short(+car)).
:- modeb(1, long(+car)).
:- modeb(1, closed(+car)).
:- modeb(1, open_car(+car)).
:- modeb(1, double(+car)).
:- modeb(1, shape(+car, #shape)).
:- modeb(1, wheels(+car, #count)).
:- modeb(1, load(+car, #shape, #count)).

:- determination(eastbound/1, has_car/2).
:- determination(eastbound/1, short/1).
:- determination(eastbound/1, long/1).
:- determination(eastbound/1, closed/1).
:- determination(eastbound/1, open_car/1).
:- determination(eastbound/1, double/1).
:- determination(eastbound/1, shape/2).
:- determination(eastbound/1, wheels/2).
:- determination(eastbound/1, load/3).

has_car(Train, Car)     :- car(Train, Car, _, _, _, _).
short(Car)              :- car(_, Car, short, _, _, _).
long(Car)               :- car(_, Car, long, _, _, _).
shape(Car, Shape)       :- car(_, Car, _, Shape, _, _).
open_car(Car)           :- roof(Car, none).
closed(Car)             :- roof(Car, Roof), Roof \== none.
roof(Car, Roof)         :- car(_, Car, _, _, Roof, _).
wheels(Car, Count)      :- car(_, Car, _, _, _, Count).

% car(Train, Car, Length, Shape, Roof, Wheels)
car(east1, car_1_1, long, rectangle, none, 2).
car(east1, car_1_2, short, rectangle, peaked, 2).
car(east1, car_1_3, long, rectangle, none, 3).
car(east1, car_1_4, short, rectangle, none, 2).
car(east2, car_2_1, short, u_shaped, none, 2).
car(east2, car_2_2, short, bucket, none, 2).
car(east2, car_2_3, short, rectangle, flat, 2).
car(east3, car_3_1, short, rectangle, none, 2).
car(east3, car_3_2, short, hexagon, flat, 2).
car(east3, car_3_3, long, rectangle, flat, 3).
car(east4, car_4_1, short, bucket, none, 2).
car(east4, car_4_2, short, rectangle, none, 2).
car(east4, car_4_3, short, ellipse, arc, 2).
car(east4, car_4_4, short, rectangle, none, 2).
car(east5, car_5_1, short, rectangle, none, 2).
car(east5, car_5_2, long, rectangle, flat, 3).
car(east5, car_5_3, short, rectangle, flat, 2).
car(west6, car_6_1, long, rectangle, flat, 2).
car(west6, car_6_2, short, rectangle, none, 2).
car(west7, car_7_1, short, rectangle, none, 2).
car(west7, car_7_2, short, u_shaped, none, 2).
car(west7, car_7_3, long, rectangle, jagged, 2).
car(west8, car_8_1, long, rectangle, flat, 3).
car(west8, car_8_2, short, u_shaped, none, 2).
car(west9, car_9_1, short, bucket, none, 2).
car(west9, car_9_2, long, rectangle, jagged, 2).
car(west9, car_9_3, short, rectangle, none, 2).
car(west9, car_9_4, short, bucket, none, 2).
car(west10, car_10_1, short, u_shaped, none, 2).
car(west10, car_10_2, long, rectangle, none, 2).

% load(Car, Shape, Count)
load(car_1_1, rectangle, 3).
load(car_1_2, triangle, 1).
load(car_1_3, hexagon, 1).
load(car_1_4, circle, 1).
load(car_2_1, triangle, 1).
load(car_2_2, rectangle, 1).
load(car_2_3, circle, 2).
load(car_3_1, circle, 1).
load(car_3_2, triangle, 1).
load(car_3_3, triangle, 1).
load(car_4_1, triangle, 1).
load(car_4_2, triangle, 1).
load(car_4_3, rectangle, 1).
load(car_4_4, rectangle, 1).
load(car_5_1, triangle, 1).
load(car_5_2, rectangle, 1).
load(car_5_3, circle, 1).
load(car_6_1, circle, 3).
load(car_6_2, triangle, 1).
load(car_7_1, circle, 1).
load(car_7_2, triangle, 1).
load(car_8_1, rectangle, 1).
load(car_8_2, circle, 1).
load(car_9_1, circle, 1).
load(car_9_2, rectangle, 1).
load(car_9_3, rectangle, 1).
load(car_9_4, circle, 1).
load(car_10_1, rectangle, 1).
load(car_10_2, rectangle, 2).

% Cars with a double wall.
double(car_4_2).
double(car_5_1).
double(car_7_1).
