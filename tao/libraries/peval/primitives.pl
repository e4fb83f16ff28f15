% The goals that the partial evaluator understands without clauses. Its own tests and look-ups are among them, which is
% what lets it be applied to itself.

% psolvePrim(+Goal, -Residue): runs a primitive if enough of it is known, and otherwise leaves it.
psolvePrim(Goal, Residue) :-
    nonvar(Goal),
    primitive(Goal, Needs),
    ( known(Needs) -> perform(Goal, Residue) ; leave(Goal, Residue) ).

% primitive(?Goal, -Needs): what must be known before the goal can run.
primitive(true, nothing).
primitive(_ = _, nothing).
primitive(_ is Y, all(Y)).
primitive(X < Y, all(X-Y)).
primitive(X > Y, all(X-Y)).
primitive(X =< Y, all(X-Y)).
primitive(X >= Y, all(X-Y)).
primitive(X =:= Y, all(X-Y)).
primitive(X =\= Y, all(X-Y)).
primitive(cl(Goal, _), name(Goal)).
primitive(open(Goal), name(Goal)).
primitive(expandable(Goal), name(Goal)).
primitive(residual(Goal), name(Goal)).
primitive(psolvePrim(Goal, _), name(Goal)).

known(nothing).
known(all(Term)) :- ground(Term).
known(name(Goal)) :- nonvar(Goal).

% There is no clause for open/1: an open goal reaches a compiler as the look-up that the clause for cl/2 leaves.
perform(true, Tail-Tail).
perform(X = X, Tail-Tail).
perform(X is Y, Tail-Tail) :- X is Y.
perform(X < Y, Tail-Tail) :- X < Y.
perform(X > Y, Tail-Tail) :- X > Y.
perform(X =< Y, Tail-Tail) :- X =< Y.
perform(X >= Y, Tail-Tail) :- X >= Y.
perform(X =:= Y, Tail-Tail) :- X =:= Y.
perform(X =\= Y, Tail-Tail) :- X =\= Y.
perform(cl(Goal, Body), Residue) :-
    (   open(Goal)
    ->  ( cl(Goal, Body), Residue = Tail-Tail ; leave(cl(Goal, Body), Residue) )
    ;   cl(Goal, Body), Residue = Tail-Tail
    ).
perform(expandable(Goal), Tail-Tail) :- expandable(Goal).
perform(residual(Goal), Tail-Tail) :- residual(Goal).
perform(psolvePrim(Goal, Inner), Residue) :-
    ( understood(Goal) -> true ; check_known(Goal) ),
    psolvePrim(Goal, Goals-[]),
    wrap(Goals, Inner, Residue).

% wrap(+Goals, -Inner, -Residue): the residue tries those goals again, and gives what is left of them as Inner.
wrap([], Inner-Inner, Tail-Tail).
wrap([Goal|Goals], Inner-End, [psolvePrim(Goal, Inner-Next)|Rest]-Tail) :- wrap(Goals, Next-End, Rest-Tail).
