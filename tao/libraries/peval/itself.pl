% The partial evaluator as a program for itself to specialise: the six clauses of section 3 of the paper.
% They become cl/2 facts of the program when the library arrives.

itself(psolve(A, R), psolvePrim(A, R)).
itself(psolve((A, B), U-W), (psolve1(A, U-V), psolve1(B, V-W))).
itself(psolve(A, R), (cl(A, B), psolve1(B, R))).
itself(psolve(A, [A|Z]-Z), open(A)).

itself(psolve1(A, R), (expandable(A), psolve(A, R))).
itself(psolve1(A, [A|Z]-Z), residual(A)).
