% The built-ins that have many solutions, or call a goal. atoms.tao and solutions.tao have their deterministic parts.

atom_concat(Front, Back, Whole) :-
    '$check_concat'(Front, Back, Whole),
    (   var(Whole) -> '$concat'(Front, Back, Whole)
    ;   nonvar(Back) -> sub_atom(Whole, Length, _, 0, Back), sub_atom(Whole, 0, Length, _, Front)
    ;   sub_atom(Whole, 0, Length, _, Front), sub_atom(Whole, Length, _, 0, Back)
    ).

sub_atom(Atom, Before, Length, After, Part) :-
    '$measure'(Atom, Before, Length, After, Part, Size),
    ( var(Before) -> '$between'(0, Size, Before) ; true ),
    Rest is Size - Before,
    ( nonvar(Length) -> true ; nonvar(After) -> Length is Rest - After ; '$between'(0, Rest, Length) ),
    After is Rest - Length,
    Length >= 0, After >= 0,
    '$part'(Atom, Before, Length, Part).

_ ^ Goal :- call(Goal).

bagof(Template, Goal, Bag) :- '$free_variables'(Template, Goal, Bag, Bare, Free), '$bag'(Free, Template, Bare, Bag).

setof(Template, Goal, Set) :-
    '$free_variables'(Template, Goal, Set, Bare, Free), '$bag'(Free, Template, Bare, Bag), sort(Bag, Set).

'$bag'([], Template, Goal, Bag) :- !, findall(Template, Goal, [X|Xs]), Bag = [X|Xs].
'$bag'(Free, Template, Goal, Bag) :-
    findall(Free-Template, Goal, Pairs), '$groups'(Pairs, Groups), member([Free|Bag], Groups).

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), unify_with_occurs_check(General, Specific),
            term_variables(Before, After), Before == After ).
