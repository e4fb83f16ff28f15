//! Random functions, aimed at the compiler's corners. `trials.tao` has what they stand on.
//!
//! In a template, `$N` is a form that gives a number, `$L` a list, `$X` anything, `$T` a test and `$S` a statement; now
//! and then one is of the wrong kind. `$E` is of the kind that is being made, and `$K` is that kind's name. `$n`, `$l`
//! and `$x` are variables, and `$C` is a call. After each ` => ` comes a way out, which any form inside may take.

use fastrand::Rng;

const FUNCTIONS: usize = 5;

#[rustfmt::skip]
const CONSTANTS: [&[&str]; 3] = [
    &["0", "1", "2", "3", "-1", "7", "15", "16", "511", "512", "1023", "1024", "-512", "70000", "8388607", "-8388608"],
    &["nil", "'(1)", "'(1 2 3 4 5)", "'((1 . 2) (3 4) (5 6) (7) (8))", "'((a b) (c) 2.5 \"d\")", "(list 4 5 6 7)"],
    &["t", "nil", "'a", "'car", ":key", "#\\a", "\"text\"", "'#(1 2)", "#'car", "'(a . b)", "2.5", "1/3", "8388608"],
];
const BOXED: &[&str] = &["2.5", "-0.0", "1/3", "8388608", "-99999999999", "(+ 8388607 1)"];
const VARIABLES: [&[&str]; 3] = [&["a", "b", "c", "d", "a", "b", "*n*"], &["l", "m", "l", "*l*"], &["x", "y"]];

#[rustfmt::skip]
const NUMBERS: &[&str] = &[
    "(+ $N $N)", "(- $N $N)", "(+ $N $N $N $N)", "(1+ $N)", "(1- $N)", "(- $N)", "(* $N 3)", "(setq $n $N)",
    "(+ $n (setq $n $N) $n)", "(- (1+ $n) (- (1- $n) (- (+ $n $n) (- (car $l) $N))))", "(incf $n $N)", "(length $L)",
    "(logand (whole $N) 1023)", "(logxor $n $N)", "(logior 70000 $n)", "(car *cell*)", "(+ (car *cell*) $N)",
    "(- (cdr *cell*) (car *cell*))", "(svref *row* 1)", "(+ (1+ $n) (aref *row* 0) (1- $n))", "(max $N $N)",
    "(setf (svref *row* 1) $N)", "(setf (car *cell*) $N)", "(setf (cdr *cell*) $N)", "(pair-left *pair*)",
    "(setf (pair-left *pair*) $N)", "(char-code (char \"abc\" 1))", "(floor $N 3)", "(changing $N)",
    "(let ((sum 0)) (dotimes (i 3 sum) (incf sum $N)))", "(loop for i below 3 sum (+ i $N))",
];

#[rustfmt::skip]
const LISTS: &[&str] = &[
    "(cons $X $L)", "(cons $N $l)", "(cdr $L)", "(cddr $L)", "(rest $l)", "(cdddr $l)", "(list $X)", "(list $X $N $L)",
    "(list $n (car $l) (1+ $n) (cdr $l) (- $n $n) $X)", "(list $N $N $N $N $N $N $N)", "(list)", "(list* $X $X $L)",
    "(cons (car $l) (cdr $l))", "(cons (cdr $l) (cons (car $l) $L))", "(setq $l $L)", "(push $X $l)", "(reverse $L)",
    "(append $L '(9))", "(nthcdr 2 $L)", "(last $L)", "(member $X $L)", "(multiple-value-list $X)",
    "(multiple-value-list $C)", "(multiple-value-call #'list $X $X)", "(rplaca (list 1 2) $X)", "(rplacd (list 1) $L)",
    "(mapcar (lambda (x) $X) '(1 2.5))", "(loop for x in '(1 (2) 3) when $T collect $X)", "(six $X $n $n $N $l $X)",
    "(six (1+ $n) (1- $n) (+ $n $n) (car $l) (cdr $l) $N)", "(six $n $n $n $l $x $n)", "(funcall #'list $X $N $l)",
    "(funcall 'six $N $N $l $x $n $X)", "(apply #'list $X $L)", "(all *e (among *e (1 2)) (progn $T))",
    "(mapcar #'funcall (loop for i below 2 collect (let ((a $N)) (lambda () (incf a $n)))))",
];

#[rustfmt::skip]
const OTHERS: &[&str] = &[
    "$N", "$N", "$L", "$L", "$T", "$T", "(car $L)", "(car $l)", "(cadr $L)", "(caar $l)", "(cdar $L)", "(third $l)",
    "(cadddr $L)", "(pop $l)", "(nth 1 $L)", "(setq $x $X)", "(cons $X $X)", "(values)", "(values $X $X $X)",
    "(values-list $L)", "(and $X $X)", "(or $X $X $X)", "(when $T $X)", "(assoc $N '((1 . 2) (2.5)))", "(vector $X $n)",
    "(case $X (1 $X) ((a nil 2.5) $X))", "(nth-value 1 $X)", "(& (among *y (1 2 3)) (> *y 1) (progn $X))", "$S",
];

#[rustfmt::skip]
const TESTS: &[&str] = &[
    "(< $N $N)", "(> $N $N)", "(<= $N $N)", "(>= $N $N)", "(= $N $N)", "(/= $N $N)", "(< $n $N $n)", "(zerop $N)",
    "(plusp $N)", "(eq $x 'a)", "(eq $l $L)", "(eq (car $l) (car $l))", "(eql $N $N)", "(eql $X $X)", "(equal $X $X)",
    "(null $L)", "(not $T)", "(consp $X)", "(atom $X)", "(listp $X)", "(symbolp $X)", "(numberp $X)", "(integerp $N)",
    "(stringp $X)", "(characterp $X)", "(functionp $X)", "(and $T $T)", "(or $T $T)", "(not (or $T (and $T $T)))",
    "(and (consp $l) (car $l))", "(spend)", "$X",
];

#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "(note $X)", "(note $N)", "(note (list a b c d l m x y *n*))", "(setq $n $N)", "(setq $l $L)", "(setq $x $X)",
    "(setq $n $n $n $n)", "(psetq a $N b $N)", "(rotatef a $n)", "(push $X *log*)", "(rplaca *cell* $N)", "$X", "$C",
    "(when $T $S $S)", "(unless $T $S)", "(dotimes (i 3) $S $S)", "(dolist (x $L) (when (spend) $S)) => (return)",
    "(while (and (spend) $T) $S $S)", "(do ((i 0 (1+ i)) (a $n $N)) ((> i 2)) $S)", "(change)",
    "(tagbody top $S $S middle $S $S end) => (go end) => (if (spend) (go top) $E) => (if (spend) (go middle) $E)",
    "(tagbody top $S (when (and (spend) $T) (go top)) $S end) => (go end)",
];

/// These give a form of any kind.
#[rustfmt::skip]
const CONTROL: &[&str] = &[
    "(if $T $E $E)", "(if $T $E $E)", "(cond ($T $E) ($T $S $E) (t $E))", "(progn $S $E)", "(progn $S $S $E)",
    "(prog1 $E $S)", "(or (and $T $E) $E)", "(note $E)", "(let (($n $N)) $E)", "(let ((a $N) (b $N) (l $L)) $S $E)",
    "(let* (($n $n) ($x $X) ($l $L)) $E)", "(let ((*n* $N)) $E)", "(let ((*n* $N) (*l* $L)) $S $E)",
    "(block $K $S $E) => (return-from $K $E)", "(block $K (let ((*n* $N)) $S $E)) => (return-from $K $E)",
    "(block $K (list $N (catch 'tag $X) $X) $E) => (return-from $K (values $E $X))",
    "(catch '$K $S $E) => (throw '$K $E)", "(catch '$K (let ((*l* $L)) $E)) => (throw '$K (values $E 2))",
    "(values $E $X)", "(multiple-value-bind (x y) $X $E)", "(multiple-value-prog1 $E $S)", "(unwind-protect $E $S)",
    "(handler-case $E (error (e) (note (princ-to-string e)) $E))", "(funcall (lambda (a &optional (b $N)) $E) $N)",
    "(flet ((local (a l) $E)) $S (local $N $L))", "(let ((thunk (lambda () $S $E))) $S (funcall thunk))",
    "(labels ((again (a) (if (and (spend) $T) (again $N) $E))) (again $N))", "(progv '(*n*) (list $N) $E)",
    "(destructuring-bind (x &optional y &rest m) (cons $X $L) $E)", "(progn (stir) $E)",
];

const FAULTS: &[&str] = &[
    "unbound",
    "(undefined $X)",
    "(six $X)",
    "(f4 1 2 3 4 5 6 7 8 9 10)",
    "(error \"~s\" $X)",
    "(throw 'nowhere $X)",
    "(rplacd $N $X)",
    "(svref *row* $N)",
    "(funcall $N)",
    "(cadr '(1 . 2))",
    "(car $N)",
    "(1+ $L)",
    "$X",
    "$X",
];

/// A lambda list, and the arguments of some calls that fit it.
const SIGNATURES: &[(&str, &[&str])] = &[
    ("", &[""]),
    ("a", &["$N"]),
    ("l a", &["$L $N"]),
    ("a b c", &["$N $N $N", "b c a", "c $n (1- a)"]),
    ("a b c d l x", &["$N $N $N $N $L $X", "b a d c m y", "d (1+ a) b c (cdr l) (car l)"]),
    ("a b c d l m x y", &["$N $n $N $n $L $l $X $x"]),
    ("a *n* l", &["$N $N $L"]),
    ("a &optional (b 2) (l (list a b) x)", &["$N", "$N $N", "$N $N $L"]),
    ("a &optional x &rest l", &["$N", "$N $X", "$N $X $X $N"]),
    ("&rest m", &["", "$X $X"]),
    ("a &key (b (1+ a)) (l nil y)", &["$N", "$N :l $L", "$N :l $L :b $N"]),
];

const FIRST_VALUES: [(&str, &str); 8] = [
    ("a", "1"),
    ("b", "(car *cell*)"),
    ("c", "-3"),
    ("d", "*n*"),
    ("l", "*l*"),
    ("m", "'((1) 2)"),
    ("x", "'a"),
    ("y", "nil"),
];

struct Writer<'a> {
    rng: &'a mut Rng,
    /// Each function's kind and signature.
    functions: Vec<(char, usize)>,
    /// The function being written. It spends fuel to call any but a later one.
    current: usize,
    ways_out: Vec<String>,
    /// Of twelve leaves, how many are boxed numbers, and how many those or other constants.
    leaves: (u32, u32),
    /// Of a hundred forms, how many are calls, ways out or [`CONTROL`]. With few, operands pile up in registers.
    control: u32,
    /// The program keeps to a few neighbours in each table of templates, chosen by this, so that those meet often.
    bias: usize,
}

impl Writer<'_> {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn leaf(&mut self, kind: char) -> String {
        let class = "NL".find(kind).unwrap_or_else(|| self.rng.usize(..3));
        let choices = match self.rng.u32(..12) {
            lot if lot < self.leaves.0 && class == 0 => BOXED,
            lot if lot < self.leaves.1 => CONSTANTS[class],
            _ => VARIABLES[class],
        };
        self.pick(choices).into()
    }

    fn call(&mut self, kind: char, size: usize) -> String {
        let callee = self.rng.usize(..FUNCTIONS);
        let (gives, signature) = self.functions[callee];
        let arguments = self.pick(SIGNATURES[signature].1);
        let call = format!("(f{callee} {arguments})");
        let call = if gives == kind || !"NL".contains(kind) { call } else { format!("(progn (note {call}) $E)") };
        self.fill(&if callee > self.current { call } else { format!("(if (spend) {call} $E)") }, kind, size)
    }

    /// A form of about so many templates.
    fn form(&mut self, kind: char, size: usize) -> String {
        let Some(size) = size.checked_sub(1) else { return self.leaf(kind) };
        let table = match (self.rng.u32(..100) < self.control, self.rng.u32(..100), kind) {
            (_, 0, _) => FAULTS,
            (true, ..20, _) => return self.call(kind, size),
            (true, ..45, _) if !self.ways_out.is_empty() => {
                let way = self.ways_out[self.rng.usize(..self.ways_out.len())].clone();
                let template = if self.rng.bool() { way } else { format!("(if $T {way} $E)") };
                return self.fill(&template, kind, size);
            }
            (true, ..) => CONTROL,
            (.., 'N') => NUMBERS,
            (.., 'L') => LISTS,
            (.., 'T') => TESTS,
            (.., 'S') => STATEMENTS,
            _ => OTHERS,
        };
        let reach = if self.rng.u32(..3) == 0 { table.len() } else { 6 };
        let template = table[(self.bias + self.rng.usize(..reach)) % table.len()];
        self.fill(template, kind, size)
    }

    fn fill(&mut self, template: &str, kind: char, size: usize) -> String {
        let template = template.replace("$K", &format!("out-{}", kind.to_ascii_lowercase()));
        let mut parts = template.split(" => ");
        let (text, outer) = (parts.next().expect("a template"), self.ways_out.len());
        self.ways_out.extend(parts.map(|way| way.replace("$E)", &format!("${kind})"))));
        let mut shares = vec![0; text.matches('$').count()];
        let forms: Vec<usize> = text
            .split('$')
            .skip(1)
            .enumerate()
            .filter(|(_, it)| it.starts_with(char::is_uppercase))
            .map(|it| it.0)
            .collect();
        (0..size).filter_map(|_| self.rng.choice(&forms)).for_each(|&hole| shares[hole] += 1);
        let mut pieces = text.split('$');
        let mut form = pieces.next().expect("a first piece").to_string();
        for (piece, share) in pieces.zip(shares) {
            let letter = piece.chars().next().expect("a letter");
            form += &match (letter, "nlx".find(letter)) {
                (_, Some(class)) => self.pick(VARIABLES[class]).into(),
                ('C', _) => self.call('X', share),
                ('E', _) => self.form(kind, share),
                _ => self.form(letter, share),
            };
            form += &piece[1..];
        }
        self.ways_out.truncate(outer);
        form
    }

    /// The variables that a lambda list lacks are bound around the body, if it uses them.
    fn with_variables(parameters: &str, body: &str) -> String {
        let has = |text: &str, name| text.split([' ', '(', ')']).any(|word| word == name);
        let lacking = FIRST_VALUES.iter().filter(|(name, _)| has(body, name.to_owned()) && !has(parameters, name));
        format!("(let ({}) {body})", lacking.map(|(name, value)| format!("({name} {value})")).collect::<String>())
    }
}

/// The arguments of `try`: the names to compile, a list of definitions, and a list of forms that call them.
pub fn program(rng: &mut Rng) -> String {
    let functions = (0..FUNCTIONS).map(|_| (['N', 'L', 'X'][rng.usize(..3)], rng.usize(..SIGNATURES.len()))).collect();
    let leaves = [(0, 1), (1, 4), (1, 4), (1, 8), (5, 6)][rng.usize(..5)];
    let (control, bias) = ([10, 30, 55][rng.usize(..3)], if rng.u32(..4) == 0 { 0 } else { rng.usize(..10_000) });
    let mut writer = Writer { rng, functions, current: 0, ways_out: Vec::new(), leaves, control, bias };
    let (mut definitions, mut calls) = (String::new(), String::new());
    for index in 0..FUNCTIONS {
        let ((kind, signature), size) = (writer.functions[index], writer.rng.usize(2..24));
        let (parameters, arguments) = SIGNATURES[signature];
        writer.current = index;
        let body = Writer::with_variables(parameters, &writer.form(kind, size));
        definitions += &format!(" (defun f{index} ({parameters}) {body})");
        for _ in 0..4 {
            let arguments = writer.pick(arguments);
            calls +=
                &format!("\n{}", Writer::with_variables("", &writer.fill(&format!("(f{index} {arguments})"), 'X', 0)));
        }
    }
    format!("'(f0 f1 f2 f3 f4) '((reload \"functions.tao\" {definitions:?}))\n'({calls})")
}
