% The list library. A program may define any of these again, and the others go on working.
% A helper whose name starts with $ has the list first, so that its last solution leaves no choice point.

append([], Back, Back).
append([X|Front], Back, [X|Whole]) :- append(Front, Back, Whole).

append([], []).
append([List|Lists], Whole) :- append(List, Rest, Whole), append(Lists, Rest).

member(X, [Y|Ys]) :- '$member'(Ys, Y, X).
'$member'(_, X, X).
'$member'([Y|Ys], _, X) :- '$member'(Ys, Y, X).

memberchk(X, [X|_]) :- !.
memberchk(X, [_|Ys]) :- memberchk(X, Ys).

% '$length' leaves End unbound only if lists of every length are wanted.
length(List, N) :- '$length'(List, N, Known, End), ( var(End) -> '$lengthen'(End, Known, N) ; true ).
'$lengthen'([], N, N).
'$lengthen'([_|End], Known, N) :- More is Known + 1, '$lengthen'(End, More, N).

reverse(List, Reversed) :- '$reverse'(List, [], Reversed).
'$reverse'([], Reversed, Reversed).
'$reverse'([X|Xs], Done, Reversed) :- '$reverse'(Xs, [X|Done], Reversed).

nth0(N, List, X) :- '$nth'(N, 0, List, X).
nth1(N, List, X) :- '$nth'(N, 1, List, X).
'$nth'(N, Base, List, X) :- var(N), !, List = [Y|Ys], '$position'(Ys, Y, X, Base, N).
'$nth'(N, Base, List, X) :- '$integer'(N), Skip is N - Base, Skip >= 0, '$skip'(Skip, List, X).
'$position'(_, X, X, N, N).
'$position'([Y|Ys], _, X, Here, N) :- Next is Here + 1, '$position'(Ys, Y, X, Next, N).
'$skip'(0, List, X) :- !, List = [X|_].
'$skip'(N, [_|Xs], X) :- M is N - 1, '$skip'(M, Xs, X).

last([X|Xs], Last) :- '$last'(Xs, X, Last).
'$last'([], Last, Last).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).

between(Low, High, X) :- '$integer'(Low), ( High == inf ; High == infinite ), !, '$from'(Low, X).
between(Low, High, X) :- '$integer'(High), Low =< High, var(X), !, '$between'(Low, High, X).
between(Low, High, X) :- nonvar(X), '$integer'(X), Low =< X, X =< High.
'$between'(High, High, X) :- !, X = High.
'$between'(Low, _, Low).
'$between'(Low, High, X) :- Next is Low + 1, '$between'(Next, High, X).
'$from'(Low, X) :- nonvar(X), !, '$integer'(X), X >= Low.
'$from'(Low, Low).
'$from'(Low, X) :- Next is Low + 1, '$from'(Next, X).

numlist(Low, High, List) :- '$integer'(Low), '$integer'(High), Low =< High, '$numlist'(High, Low, [], List).
'$numlist'(Low, Low, Done, List) :- !, List = [Low|Done].
'$numlist'(N, Low, Done, List) :- M is N - 1, '$numlist'(M, Low, [N|Done], List).

select(X, [X|Xs], Xs).
select(X, [Y|Ys], [Y|Zs]) :- select(X, Ys, Zs).

selectchk(X, List, Rest) :- select(X, List, Others), !, Rest = Others.

permutation(Xs, Ys) :- ( is_list(Ys) -> '$as_long'(Ys, Xs) ; '$as_long'(Xs, Ys) ), '$permute'(Xs, Ys).
'$as_long'([], []).
'$as_long'([_|Xs], [_|Ys]) :- '$as_long'(Xs, Ys).
'$permute'([], []).
'$permute'([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Rest), '$permute'(Rest, Ys).

delete([], _, []).
delete([X|Xs], Y, Kept) :- ( X \= Y -> Kept = [X|Rest] ; Kept = Rest ), delete(Xs, Y, Rest).

subtract([], _, []).
subtract([X|Xs], Ys, Kept) :- ( memberchk(X, Ys) -> Kept = Rest ; Kept = [X|Rest] ), subtract(Xs, Ys, Rest).

flatten(Tree, List) :- '$flatten'(Tree, Leaves, []), List = Leaves.
'$flatten'(X, [X|End], End) :- var(X), !.
'$flatten'([], End, End) :- !.
'$flatten'([X|Xs], List, End) :- !, '$flatten'(X, List, Middle), '$flatten'(Xs, Middle, End).
'$flatten'(X, [X|End], End).

sum_list(List, Sum) :- '$sum'(List, 0, Sum).
sumlist(List, Sum) :- '$sum'(List, 0, Sum).
'$sum'([], Sum, Sum).
'$sum'([X|Xs], Before, Sum) :- After is Before + X, '$sum'(Xs, After, Sum).

max_list([X|Xs], Max) :- '$max'(Xs, X, Max).
'$max'([], Max, Max).
'$max'([X|Xs], Before, Max) :- After is max(Before, X), '$max'(Xs, After, Max).

min_list([X|Xs], Min) :- '$min'(Xs, X, Min).
'$min'([], Min, Min).
'$min'([X|Xs], Before, Min) :- After is min(Before, X), '$min'(Xs, After, Min).

not(Goal) :- \+ call(Goal).
ignore(Goal) :- ( call(Goal) -> true ; true ).

maplist(Goal, Xs) :- '$map'(Xs, Goal).
'$map'([], _).
'$map'([X|Xs], Goal) :- call(Goal, X), '$map'(Xs, Goal).

maplist(Goal, Xs, Ys) :- '$map'(Xs, Ys, Goal).
'$map'([], [], _).
'$map'([X|Xs], [Y|Ys], Goal) :- call(Goal, X, Y), '$map'(Xs, Ys, Goal).

maplist(Goal, Xs, Ys, Zs) :- '$map'(Xs, Ys, Zs, Goal).
'$map'([], [], [], _).
'$map'([X|Xs], [Y|Ys], [Z|Zs], Goal) :- call(Goal, X, Y, Z), '$map'(Xs, Ys, Zs, Goal).

foldl(Goal, Xs, Start, End) :- '$fold'(Xs, Goal, Start, End).
'$fold'([], _, End, End).
'$fold'([X|Xs], Goal, Before, End) :- call(Goal, X, Before, After), '$fold'(Xs, Goal, After, End).

include(Goal, Xs, In) :- '$partition'(Xs, Goal, In, _).
exclude(Goal, Xs, Out) :- '$partition'(Xs, Goal, _, Out).
'$partition'([], _, [], []).
'$partition'([X|Xs], Goal, In, Out) :-
    ( call(Goal, X) -> In = [X|Ins], Out = Outs ; In = Ins, Out = [X|Outs] ),
    '$partition'(Xs, Goal, Ins, Outs).
