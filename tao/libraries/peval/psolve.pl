% The partial evaluator of Fujita and Furukawa: an interpreter of the cl/2 clauses that hands back the goals it
% cannot run yet. Such a residue is a difference list, Goals-Tail.

% specialise(+Goal, -Clauses): a clause for each residue of the goal.
specialise(Goal, Clauses) :-
    must_be_goal(Goal),
    findall((Goal :- Body), (psolve(Goal, Residue-[]), conjunction(Residue, Body)), Clauses).

% psolveAll(+Goal): adds those clauses to the program.
psolveAll(Goal) :-
    specialise(Goal, Clauses),
    forall(member(Clause, Clauses), assertz(Clause)).

must_be_goal(Goal) :- callable(Goal), !.
must_be_goal(Goal) :- var(Goal), !, throw(error(instantiation_error, specialise/2)).
must_be_goal(Goal) :- throw(error(type_error(callable, Goal), specialise/2)).

conjunction([], true).
conjunction([Goal|Goals], Body) :- conjunction(Goals, Goal, Body).

conjunction([], Last, Last).
conjunction([Next|Goals], Goal, (Goal, Body)) :- conjunction(Goals, Next, Body).

% psolve(+Goal, -Residue) and psolve1(+Goal, -Residue) give the residues that the six clauses of itself.pl give, in
% the same order. They ask first which of those can apply, so that the stack holds no choice that is sure to fail.
psolve(Goal, Residue) :- open(Goal), !, ( unfold(Goal, Residue) ; leave(Goal, Residue) ).
psolve(Goal, Residue) :- unfold(Goal, Residue).

psolve1(Goal, Residue) :- residual(Goal), !, leave(Goal, Residue).
psolve1(Goal, Residue) :- psolve(Goal, Residue).

unfold(Goal, Residue) :- nonvar(Goal), \+ understood(Goal), !, check_known(Goal), by_clause(Goal, Residue).
unfold(Goal, Residue) :- \+ cl(Goal, _), !, by_meaning(Goal, Residue).
unfold(Goal, Residue) :- ( by_meaning(Goal, Residue) ; by_clause(Goal, Residue) ).

understood((_, _)) :- !.
understood(Goal) :- primitive(Goal, _).

by_meaning(Goal, Residue) :- Goal \= (_, _), !, psolvePrim(Goal, Residue).
by_meaning((First, Second), Goals-Tail) :- psolve1(First, Goals-Rest), psolve1(Second, Rest-Tail).

% The last goal keeps a frame for each unfolding, so that one that never ends fills the stack and is reported.
by_clause(Goal, Residue) :- cl(Goal, Body), psolve1(Body, Residue), unfolded.

unfolded.

% Warns of a goal that has no clauses and awaits none; see unknown.tao.
check_known(Goal) :- ( clauseless(Goal), \+ '$open'(Goal) -> warn_unknown(Goal) ; true ).

leave(Goal, [Goal|Tail]-Tail).

% What the control clauses say about a goal. Each succeeds at most once and binds nothing.
residual(Goal) :- \+ expandable(Goal).
expandable(Goal) :- \+ '$suspend'(Goal).
open(Goal) :- \+ \+ '$open'(Goal), \+ '$close'(Goal).
