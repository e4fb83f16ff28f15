% Naive reverse of 30 elements is 496 logical inferences; 40,323 rounds make 20 million.
app([], L, L).
app([H|T], L, [H|R]) :- app(T, L, R).

nrev([], []).
nrev([H|T], R) :- nrev(T, S), app(S, [H], R).

thirty([1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30]).

rounds(N, L) :- between(1, N, _), nrev(L, _), fail.
rounds(_, _).

:- thirty(L), rounds(40323, L), nrev(L, R), write(R), nl.
