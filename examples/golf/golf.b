% The nine days of Quinlan's weather data on which golf was played. There are no negatives:
%   pylearners learn examples/golf -l hull

:- modeh(1, play_golf(+day)).
:- modeb(1, outlook(+day, #outlook)).
:- modeb(1, windy(+day, #windy)).
:- modeb(1, temp(+day, -temp)).
:- modeb(1, humidity(+day, -humidity)).

:- numeric([temp, humidity]).

outlook(day1, sunny).
outlook(day5, sunny).
outlook(day6, overcast).
outlook(day7, overcast).
outlook(day8, overcast).
outlook(day9, overcast).
outlook(day12, rain).
outlook(day13, rain).
outlook(day14, rain).

windy(day1, true).
windy(day5, false).
windy(day6, true).
windy(day7, false).
windy(day8, true).
windy(day9, false).
windy(day12, false).
windy(day13, false).
windy(day14, false).

temp(day1, 75).
temp(day5, 69).
temp(day6, 72).
temp(day7, 83).
temp(day8, 64).
temp(day9, 81).
temp(day12, 75).
temp(day13, 68).
temp(day14, 70).

humidity(day1, 70).
humidity(day5, 70).
humidity(day6, 90).
humidity(day7, 78).
humidity(day8, 65).
humidity(day9, 75).
humidity(day12, 80).
humidity(day13, 80).
humidity(day14, 96).
