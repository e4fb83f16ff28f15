% A pocket differentiator: a grammar reads a formula, rules find its derivative, and an operator joins the two.
%
%     elis run tao/examples/calculus.pl

:- op(700, xfx, has_slope).

Text has_slope Slope :- phrase(sum(Formula), Text), derivative(Formula, Raw), simple(Raw, Slope).

% Each operator's left side is handed on, so that a-b-c means (a-b)-c.
sum(Sum) --> product(First), terms(First, Sum).
terms(Left, Sum) --> "+", !, product(Right), terms(Left+Right, Sum).
terms(Left, Sum) --> "-", !, product(Right), terms(Left-Right, Sum).
terms(Sum, Sum) --> [].

product(Product) --> power(First), factors(First, Product).
factors(Left, Product) --> power(Right), !, factors(Left*Right, Product).
factors(Product, Product) --> [].

power(Power) --> primary(Base), ( "^" -> numeral(N), { Power = Base^N } ; { Power = Base } ).

primary(x) --> "x".
primary(N) --> numeral(N).
primary(Sum) --> "(", sum(Sum), ")".

numeral(N) --> digits([D|Ds]), { number_codes(N, [D|Ds]) }.
digits([D|Ds]) --> [D], { D >= 0'0, D =< 0'9 }, !, digits(Ds).
digits([]) --> [].

derivative(x, 1).
derivative(N, 0) :- integer(N).
derivative(U+V, DU+DV) :- derivative(U, DU), derivative(V, DV).
derivative(U-V, DU-DV) :- derivative(U, DU), derivative(V, DV).
derivative(U*V, DU*V+U*DV) :- derivative(U, DU), derivative(V, DV).
derivative(U^N, N*U^M*DU) :- M is N-1, derivative(U, DU).

simple(Formula, Simple) :-
    Formula =.. [Operator, U, V], !,
    simple(U, SU), simple(V, SV),
    Joined =.. [Operator, SU, SV],
    ( shorter(Joined, Short) -> Simple = Short ; Simple = Joined ).
simple(Formula, Formula).

shorter(Formula, N) :- Formula =.. [_, A, B], integer(A), integer(B), N is Formula.
shorter(0+U, U).
shorter(U+0, U).
shorter(U-0, U).
shorter(0*_, 0).
shorter(_*0, 0).
shorter(1*U, U).
shorter(U*1, U).
shorter(U^1, U).
shorter(A*(B*U), N*U) :- integer(A), integer(B), N is A*B.

?- "3x^2+2x-7" has_slope Slope.
?- "(x+1)(x-1)" has_slope Slope.
?- "(x^2+1)^3" has_slope Slope.
?- "2+" has_slope Slope.
