//! Random programs that use every kind of frame. Each defines `(outcome)`, whose value sums up all that it did.

use fastrand::Rng;

const DEFINITIONS: usize = 4;
/// With less than this, a program is small in every way.
const LITTLE_FUEL: u32 = 10;

/// What both kinds of program stand on. The fuel bounds their work, and the log takes in the order of their steps.
const COMMON: &str = "
    (defvar *fuel*) (defvar *log*) (defvar *special*)
    (defun spend () (> (decf *fuel*) 0))
    (defun spent () (< *fuel* -3))
    (defun note (x) (setq *log* (mod (+ (* *log* 31) x) 100003)) x)";

const LISP: &str = "
    (defrelation among ((among *x (*x . *_))) ((among *x (*_ . *rest)) (among *x *rest)))
    (defun nest (n) (let ((tree nil)) (dotimes (i n tree) (setq tree (list tree i)))))
    (defun spread (a &optional (b 1) &rest more) (+ a b (length more)))
    (defun start (n) (catch 'a (catch 'b (handler-case (f0 n (lambda (x) x)) (error () -1)))))";

/// In these, E is an expression, which is an integer, and C a call.
const FORMS: &[&str] = &[
    "(+ E E)",
    "(- E C)",
    "(if (evenp E) E C)",
    "(let ((n (mod E 5))) (+ n E))",
    "(let ((*special* (mod E 100))) (+ E *special*))",
    "(let ((*special* n)) C)",
    "(catch 'a E)",
    "(1+ (catch 'b C))",
    "(if (zerop (mod E 5)) (throw 'a E) C)",
    "(if (zerop (mod C 7)) (throw 'b (values 3 4)) 2)",
    "(unwind-protect E (note E))",
    "(unwind-protect C (note *special*))",
    "(block near (+ E (if (oddp C) (return-from near E) 1)))",
    "(block near (let ((*special* 7)) (1+ (return-from near C))))",
    "(block far (let ((leave (lambda (x) (return-from far x)))) (+ 1 C)))",
    "(if (zerop (mod E 4)) (funcall leave E) E)",
    "(let ((sum 0)) (dotimes (i 2 sum) (incf sum E)))",
    "(let ((i 0)) (tagbody again (let ((*special* i)) (when (< (incf i) (mod E 3)) (go again)))) i)",
    "(multiple-value-bind (x y) E (+ x (or y 0)))",
    "(values E E)",
    "(apply #'+ (mapcar (lambda (x) (+ x E)) '(1 2)))",
    "(spread E E 1 2)",
    "(funcall #'eval (list '1+ (list 'quote E)))",
    "(handler-case E (error () E))",
    "(if (zerop (mod E 9)) (car n) E)",
    "(length (all *x (among *x (1 2 3)) (oddp (+ *x E))))",
    "(or (& (among *y (1 2 3 4)) (> (+ *y (mod E 3)) 3) E) 0)",
    "(if (equal (nest 40) (nest (+ 40 (mod E 2)))) 1 2)",
];

fn expression(rng: &mut Rng, depth: usize) -> String {
    let call = |rng: &mut Rng| format!("(f{} (1- n) leave)", rng.usize(..DEFINITIONS));
    if depth == 0 {
        return [call(rng), call(rng), "n".into(), "(note *special*)".into()][rng.usize(..4)].clone();
    }
    let form = FORMS[rng.usize(..FORMS.len())];
    let part = |letter| match letter {
        'E' => {
            let depth = rng.usize(..depth);
            expression(rng, depth)
        }
        'C' => call(rng),
        other => other.into(),
    };
    form.chars().map(part).collect()
}

/// Starts the program at some depths.
fn outcome(fuel: u32, start: impl Fn(u32) -> String) -> String {
    let form: String = [3, 30, 8]
        .into_iter()
        .take(if fuel < LITTLE_FUEL { 1 } else { 3 })
        .map(|depth| format!("(progn (setq *fuel* {fuel}) {})", start(depth)))
        .collect();
    format!("(defun outcome () (let ((*fuel* {fuel}) (*log* 0) (*special* 0)) (list {form} *log* *special*)))")
}

pub fn lisp(rng: &mut Rng, fuel: u32) -> String {
    let mut function =
        |i| format!("(defun f{i} (n leave) (if (and (> n 0) (spend)) (progn (note n) {}) {i}))\n", expression(rng, 3));
    let functions: String = (0..DEFINITIONS).map(&mut function).collect();
    format!("{COMMON} {LISP} {functions} {}", outcome(fuel, |depth| format!("(start {depth})")))
}

const PROLOG: &str = "
    spend :- tao_call(spend), !.
    spend :- tao_call(spent), throw(spent).
    note(X) :- tao_apply(note, [X], _).
    pick(1). pick(2). pick(3).
    pile(0) :- !.
    pile(N) :- pick(_), K is N - 1, pile(K).
    heap(0) :- !.
    heap(N) :- K is N - 1, heap(K), (true ; note(N), spend).
    nest(0, _) :- !.
    nest(N, f([T, N], N)) :- K is N - 1, nest(K, T).
    start(N, S) :- findall(X, catch((p0(N, X), (spend -> true ; !)), _, X = 0), L), length(L, S).";

/// In these, G is a goal, and C a call. `V` and `W` are new variables each time.
const GOALS: &[&str] = &[
    "C",
    "C, C",
    "G, G",
    "G, C",
    "(G ; G)",
    "(G -> G ; G)",
    "(G, !, G -> true ; G)",
    "G, !",
    "\\+ (G, fail)",
    "once((G))",
    "pick(V), note(V), spend",
    "pick(V), G, spend, V > 1",
    "pile(12), spend",
    "heap(12), G, spend",
    "catch((G), ball(V), (note(V), G))",
    "catch((G, pick(V)), other, true), spend, V > 1",
    "(M mod 4 =:= 0 -> throw(ball(M)) ; G)",
    "findall(x, (G, spend), V), length(V, W), note(W)",
    "call((G))",
    "nest(20, V), copy_term(V, W), V \\== W, V = W, V == W, \\+ ground(V)",
];

fn goal(rng: &mut Rng, depth: usize) -> String {
    let call = |rng: &mut Rng| format!("p{}(M, _)", rng.usize(..DEFINITIONS));
    if depth == 0 {
        return [call(rng), "note(M)".into(), "pick(_), spend".into()][rng.usize(..3)].clone();
    }
    let (text, serial) = (GOALS[rng.usize(..GOALS.len())], rng.u32(..));
    let part = |letter| match letter {
        'G' => {
            let depth = rng.usize(..depth);
            goal(rng, depth)
        }
        'C' => call(rng),
        'V' | 'W' => format!("_{letter}{serial}"),
        other => other.into(),
    };
    text.chars().map(part).collect()
}

/// The Lisp that runs it, and the Prolog.
pub fn logic(rng: &mut Rng, fuel: u32) -> (String, String) {
    let mut clauses = String::from(PROLOG);
    for i in 0..DEFINITIONS {
        for _ in 0..rng.usize(1..3) {
            let last = if rng.bool() { format!(", p{}(M, X)", rng.usize(..DEFINITIONS)) } else { ", X = 1".into() };
            clauses += &format!("\np{i}(N, X) :- N > 0, spend, M is N - 1, note(M), {}{last}.", goal(rng, 3));
        }
        clauses += &format!("\np{i}(_, {i}).\n");
    }
    let start = |depth| format!("(the *s (prolog-call (start {depth} *s)))");
    let clauses = if fuel < LITTLE_FUEL { clauses.replace("(12)", "(2)").replace("(20,", "(3,") } else { clauses };
    (format!("{COMMON} {}", outcome(fuel, start)), clauses)
}
