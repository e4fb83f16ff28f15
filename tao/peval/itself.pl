% The partial evaluator as a program for itself to specialise: the six clauses of section 3 of the paper.

cl(psolve(A, R), psolvePrim(A, R)).
cl(psolve((A, B), U-W), (psolve1(A, U-V), psolve1(B, V-W))).
cl(psolve(A, R), (cl(A, B), psolve1(B, R))).
cl(psolve(A, [A|Z]-Z), open(A)).

cl(psolve1(A, R), (expandable(A), psolve(A, R))).
cl(psolve1(A, [A|Z]-Z), residual(A)).
