//! `disassemble`, and the assembler's view of the compiler's words.

use elis_assembler::{SourceFile, assemble_with_warnings};

use crate::support::{Elis, eval};

/// Lists all that is compiled, lowest first, and then gives its bits.
const LIST_ALL: &str = "
    (require 'disassembler)
    (gc)
    (in-oblist \"system\")
    (let ((labels (system-labels))) (dolist (record (%reverse %compiled)) (list-record record labels)))
    (dolist (record (%reverse %compiled)) (format t \"~{;bits ~x~%~}\" (record-words record)))";

/// All that the program compiles, printed and assembled again, draws no warning and has the same bits.
#[track_caller]
fn assert_words_keep_the_contracts(program: &str) {
    let outcome = Elis::new().program(&format!("{program} {LIST_ALL}")).max_cycles(1_000_000_000).run();
    let listing = &outcome.status(0).stdout;
    let system = elis_microcode::sources().map(|(name, text)| SourceFile::new(name, text));
    let assembled = assemble_with_warnings(system.chain([SourceFile::new("compiled.mic", listing)]).collect());
    let (microcode, warnings) = assembled.unwrap_or_else(|errors| panic!("{errors}"));
    assert_eq!(warnings.to_string(), "");
    let bits = listing.lines().filter_map(|line| u64::from_str_radix(line.strip_prefix(";bits ")?, 16).ok());
    let bits: Vec<u64> = bits.collect();
    let words: Vec<u64> = microcode.words().iter().map(|&word| word.into()).collect();
    assert!(!bits.is_empty() && words.ends_with(&bits));
}

#[test]
fn the_librarys_functions_compile_to_words_that_keep_the_contracts() {
    assert_words_keep_the_contracts(
        "(defvar *special* 0)
         (defun mixed (a b &optional (c 1.5) &rest more)
           (let ((*special* (cons (car a) (cdr a))))
             (catch 'tag
               (prog ((i 0))
                again (when (eql (svref b i) c) (return (multiple-value-list (floor i 2))))
                      (rplaca more (lambda () (incf c)))
                      (when (< (incf i) (cadr *special*)) (go again))))))
         (mapc 'compile '(mixed mapcar reduce gethash gcd expt subseq string-upcase system:read-elements system:resolve
                          system:resolve-operation system:merged))",
    );
}

#[test]
fn relations_compile_to_words_that_keep_the_contracts() {
    assert_words_keep_the_contracts(
        "(consult-string \"
           app([], L, L).  app([H|T], L, [H|R]) :- app(T, L, R).
           d(U+V, X, A+B) :- !, d(U, X, A), d(V, X, B).  d(X, X, 1) :- !.  d(f(g(A), [A|_]), _, 0).
           most(A, B, C) :- ( A >= B -> C = A ; C is B + 1 ), integer(C).
           low([], _, []).  low([X|L], Y, [X|A]) :- X =< Y, !, low(L, Y, A).
           low([_|L], Y, A) :- low(L, Y, A), findall(Z, app(Z, _, L), _).
           :- compile_predicates([app/3, d/3, most/3, low/3]).\")
         (defrelation size ((size () 0)) ((size (*_ . *rest) *n) (size *rest *m) (> *m -1) (= *n `(1+ *m))))
         (compile 'size)",
    );
}

#[test]
fn a_forms_text_stays_within_its_comment() {
    let outcome = eval(&["(defun |odd name| (x) (cons \"one\ntwo\" x))", "(disassemble '|odd name|)"]);
    let listing = &outcome.status(0).stdout;
    assert!(listing.contains("routine code-for-odd_name (fourth)"), "{listing}");
    assert!(listing.contains("        ; (cons \"one two\" x)\n"), "{listing}");
}
