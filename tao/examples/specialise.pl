% An interpreter of a small functional language is specialised to one program, and the machine counts what that saves.
:- use_module(library(peval)).

% The interpreter. An environment is a list of Name-Value.
cl(apply(Function, Values, Result),
   (function(Function, Names, Body), bind(Names, Values, Env), eval(Body, Env, Result))).

cl(eval(int(N), _, N), true).
cl(eval(var(Name), Env, Value), look_up(Name, Env, Value)).
cl(eval(A + B, Env, Value), (eval(A, Env, X), eval(B, Env, Y), Value is X + Y)).
cl(eval(A - B, Env, Value), (eval(A, Env, X), eval(B, Env, Y), Value is X - Y)).
cl(eval(if(A < B, Then, _), Env, Value), (eval(A, Env, X), eval(B, Env, Y), X < Y, eval(Then, Env, Value))).
cl(eval(if(A < B, _, Else), Env, Value), (eval(A, Env, X), eval(B, Env, Y), X >= Y, eval(Else, Env, Value))).
cl(eval(call(Function, Forms), Env, Value), (eval_all(Forms, Env, Values), apply(Function, Values, Value))).

cl(eval_all([], _, []), true).
cl(eval_all([Form|Forms], Env, [Value|Values]), (eval(Form, Env, Value), eval_all(Forms, Env, Values))).

cl(bind([], [], []), true).
cl(bind([Name|Names], [Value|Values], [Name-Value|Env]), bind(Names, Values, Env)).

cl(look_up(Name, [Name-Value|_], Value), true).
cl(look_up(Name, [_|Env], Value), look_up(Name, Env, Value)).

% The program.
cl(function(fib, [n],
            if(var(n) < int(2),
               var(n),
               call(fib, [var(n) - int(1)]) + call(fib, [var(n) - int(2)]))),
   true).

% Everything is unfolded except a call of one of the program's functions, which might recur for ever.
'$suspend'(apply(_, _, _)).

measure(Title, Cycles) :-
    statistics(cycles, Start),
    once(apply(fib, [9], Value)),
    statistics(cycles, End),
    Cycles is End - Start,
    write(Title), write(': fib(9) = '), write(Value), write(' in '), write(Cycles), write(' cycles'), nl.

% The interpreter runs as ordinary Prolog clauses, and then the residual clauses take the place of its apply/3.
main :-
    forall(( member(Head, [apply(_, _, _), eval(_, _, _), eval_all(_, _, _), bind(_, _, _), look_up(_, _, _),
                           function(_, _, _)]),
             cl(Head, Body) ),
           assertz((Head :- Body))),
    measure(interpreted, Slow),
    retractall(apply(_, _, _)),
    psolveAll(apply(_, _, _)),
    listing(apply/3),
    measure(specialised, Fast),
    Saved is 100 * (Slow - Fast) // Slow,
    write('saved: '), write(Saved), write('%'), nl.

:- main.
