% Running the body of a grammar rule, which grammar.tao translates.

phrase(Body, List) :- phrase(Body, List, []).
phrase(Body, List, Rest) :- '$phrase'(Body, List, Rest, Goal), call(Goal).

'C'([Terminal|Rest], Terminal, Rest).
