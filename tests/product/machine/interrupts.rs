//! Ctrl-C at any cycle, once or twice: it is answered soon, and leaves the heap and the definitions whole.

use std::sync::LazyLock;

use elis_assembler::Microcode;
use elis_emulator::{Cycles, Machine, Memory, Stop};
use elis_host::MemoryHost;
use elis_image::Image;
use elis_inspect::HeapCheck;
use elis_translator::Translator;

use crate::support::heap_check::{check_heap, known_value};
use crate::support::{assert_prints, assert_values};

/// 0.2 s on a slow host.
const PATIENCE: u64 = 30_000_000;

/// A terminal listener.
struct Listener {
    machine: Machine,
    microcode: Microcode,
    engine: Translator,
    heap: HeapCheck,
    host: MemoryHost,
    /// If interrupts may be followed by another: what chooses how soon and draws lots, and the lot of those that are.
    echo: Option<(fastrand::Rng, bool)>,
}

fn keyboard() -> MemoryHost {
    static LIBRARIES: LazyLock<Image> = LazyLock::new(|| Image::read(elis_roms::IMAGE).expect("a whole image"));
    let mut host = MemoryHost::new().with_arguments(["listen", "terminal"]).with_carried(LIBRARIES.files().clone());
    host.console.set_waiting(true);
    host
}

impl Listener {
    fn new(definitions: &str) -> Listener {
        Listener::with_memory(Memory::MIN_CELLS, definitions)
    }

    fn with_memory(cells: usize, definitions: &str) -> Listener {
        let image = Image::read(elis_roms::IMAGE).expect("a whole image");
        let (machine, microcode) = (image.boot(cells).expect("the image fits"), image.microcode().clone());
        let heap = HeapCheck::new(microcode.symbols());
        let engine = Translator::new(Translator::USUAL_PATIENCE);
        let mut listener = Listener { machine, microcode, heap, engine, host: keyboard(), echo: None };
        // A break level needs this library, which would otherwise arrive anew in each copy.
        listener.type_in("(require 'positions)");
        listener.type_in(definitions);
        assert!(listener.run(20 * PATIENCE));
        assert_eq!(listener.host.console.errors(), "");
        listener
    }

    fn type_in(&mut self, line: &str) {
        self.host.console.type_in(format!("{line}\n"));
    }

    /// Whether it comes to wait for input within so many cycles.
    fn run(&mut self, cycles: u64) -> bool {
        let limit = self.machine.cycles() + Cycles(cycles);
        loop {
            match self.machine.run(&mut self.engine, &mut self.host, limit) {
                Stop::Signal(_) => {}
                Stop::InputNotReady => return true,
                Stop::Limit => return false,
                stop => panic!("{stop:?}\n{}", self.host.console.transcript()),
            }
        }
    }

    /// Interrupts a copy of the machine as it stands. That must reach a prompt with a sound heap, and pass `(check)`
    /// once the program is abandoned.
    fn interrupt_a_copy(&mut self) {
        let (before, host) = (self.machine.checkpoint(None), std::mem::replace(&mut self.host, keyboard()));
        let at = before.cycles();
        self.machine.set_interrupt(true);
        if let Some((random, lot)) = &mut self.echo
            && let gap = random.u64(0..2048) >> random.u32(0..8)
            && random.bool() == *lot
        {
            while self.machine.interrupt() {
                self.run(1);
            }
            self.run(gap);
            self.machine.set_interrupt(true);
        }
        assert!(self.run(PATIENCE), "no prompt after an interrupt at {at:?}");
        assert!(self.host.console.errors().contains("interrupted"), "{at:?}: {}", self.host.console.transcript());
        assert_eq!(self.heap.verify(&self.machine, self.microcode.symbols()), Ok(()), "at {at:?}");
        self.type_in(":top\n(check)");
        assert!(self.run(PATIENCE));
        assert!(self.host.console.output().contains("sound"), "{at:?}: {}", self.host.console.transcript());
        before.restore_over(&mut self.machine);
        self.host = host;
    }

    /// Raises the interrupt at each cycle until `is_over`. A cycle that does just the same with the flag up leaves the
    /// very machine that the next trial starts from, so only the others need be followed. Returns how many those were.
    fn sweep(&mut self, mut is_over: impl FnMut(&Listener) -> bool) -> usize {
        let mut followed = 0;
        while !is_over(self) {
            self.machine.set_interrupt(true);
            let disturbed = self.machine.preview();
            self.machine.set_interrupt(false);
            if disturbed != self.machine.preview() {
                self.interrupt_a_copy();
                followed += 1;
            }
            assert!(!self.run(1), "the program has ended");
        }
        followed
    }

    /// Sweeps the whole of a call of `(change)`. Each trial is of one interrupt or of a pair, by lot; with
    /// `ELIS_TEST_THOROUGH` set, a second sweep gives each the other.
    fn sweep_change(&mut self) {
        let before = self.machine.checkpoint(None);
        for lot in [true, false].into_iter().take(if std::env::var_os("ELIS_TEST_THOROUGH").is_some() { 2 } else { 1 })
        {
            (self.machine, self.host) = (before.restore(), keyboard());
            self.echo = Some((fastrand::Rng::with_seed(1982), lot));
            self.sweep_call();
        }
    }

    fn sweep_call(&mut self) {
        self.type_in("(progn (princ 'begun) (finish-output) (change) (princ 'ended) (loop))");
        while !self.host.console.output().contains("begun") {
            assert!(!self.run(50), "{}", self.host.console.transcript());
        }
        assert!(self.sweep(|listener| listener.host.console.output().contains("ended")) > 20);
    }

    fn collections(&self) -> u32 {
        known_value(&self.machine, self.microcode.symbols(), "collections-symbol")
    }
}

#[test]
fn an_interrupt_at_each_of_ten_thousand_cycles_harms_nothing() {
    let mut listener = Listener::new(
        "(defrelation app ((app () *y *y)) ((app (*a . *x) *y (*a . *z)) (app *x *y *z)))
         (defvar *depth* 0) (defvar *kept* nil)
         (defun splits (list) (all (*x *y) (app *x *y `list)))
         (defun churn () (loop (let ((*depth* 1)) (setq *kept* (splits (list 1 (vector 2) (expt 7 20)))))))
         (defun check ()
           (and (= *depth* 0) (= (length *kept*) 4) (equal (splits '(a)) '((() (a)) ((a) ()))) 'sound))",
    );
    listener.type_in("(churn)");
    // Once in the middle of a collection that the program has brought on; then from its last thousand cycles onwards.
    let collections = listener.collections();
    while listener.collections() == collections {
        assert!(!listener.run(10_000), "{}", listener.host.console.transcript());
    }
    listener.interrupt_a_copy();
    let (during, end) = (listener.machine.checkpoint(None), listener.microcode.symbols().label("renew-rations"));
    while Some(listener.machine.address()) != end {
        listener.run(1);
    }
    let start = listener.machine.cycles() - Cycles(1000);
    listener.machine = during.restore();
    listener.run((start - during.cycles()).0);
    assert!(listener.sweep(|listener| listener.machine.cycles() >= start + Cycles(10_000)) > 100);
}

#[test]
fn a_table_that_is_growing_loses_nothing() {
    for test in ["eql", "equalp"] {
        Listener::new(&format!(
            "(defvar *table* (make-hash-table :test '{test})) (dotimes (i 8) (setf (gethash i *table*) (- i)))
             (defun put (i) (setf (gethash i *table*) (- i))) (put 0)
             (defun change () (put 8) (remhash 8 *table*))
             (defun check ()
               (and (loop for i below 8 always (eql (gethash i *table*) (- i)))
                    (member (list (gethash 8 *table*) (hash-table-count *table*)) '((nil 8) (-8 9)) :test #'equal)
                    'sound))
             (check)"
        ))
        .sweep_change();
    }
}

#[test]
fn an_index_agrees_with_its_relation() {
    Listener::new(
        "(defun add (i) (all t (= *x `i) (assert (p *x)))) (defun drop (i) (all t (retract (p `i))))
         (dotimes (i 18) (add i)) (drop 17)
         (defun change () (add 20) (drop 9))
         (defun agrees (i every) (eq (null (member i every)) (null (all t (p `i)))))
         (defun check () (let ((every (all *x (p *x)))) (and (agrees 20 every) (agrees 9 every) (cdr every) 'sound)))
         (check)",
    )
    .sweep_change();
}

/// Whether the facts of `p` that are found by their keys are those that are found in all, and their clauses likewise.
const AGREEMENT: &str = "(defun add (i) (all t (= *x `i) (assert (p *x)))) (defun drop (i) (all t (retract (p `i))))
    (defun check ()
      (let ((every (all *x (p *x))))
        (and (equal (remove-if #'varp every) (remove-if #'varp (all *x (clause (p *x) *_))))
             (loop for i below 40
                   always (= (count-if (lambda (x) (or (varp x) (eql x i))) every) (length (all t (p `i)))))
             'sound)))";

#[test]
fn every_change_to_a_relation_is_whole() {
    let changes = [
        (3, "(add 5) (drop 1) (asserta (p 7))"),
        (18, "(drop 0) (drop 2) (asserta (p 30))"),
        (18, "(assert (p *any)) (drop 30)"),
        (16, "(add 16)"),
        (18, "(trace p) (untrace p)"),
    ];
    for (size, change) in changes {
        let quiet = "(setq *trace-output* (make-string-output-stream))";
        let warm =
            format!("(defun fill () (defrelation p) (dotimes (i {size}) (add i))) (fill) (change) (fill) (check)");
        Listener::new(&format!("{AGREEMENT} {quiet} (defun change () {change}) {warm}")).sweep_change();
    }
}

#[test]
fn a_chain_that_is_copied_loses_nothing() {
    let thin = "(dotimes (i 18) (add i)) (loop for i from 17 above 8 do (drop i)) (defun change () (drop 8)) (check)";
    Listener::new(&format!("{AGREEMENT} {thin}")).sweep_change();
}

#[test]
fn prologs_changes_are_whole() {
    let program = "fill :- forall(between(1, 18, I), assertz(p(I, a))).
        change :- retractall(p(9, _)), abolish(p/2), assertz(p(1, a)), retractall(p(_, _)).
        agree :- findall(X, p(X, _), L), findall(X, (between(1, 18, X), p(X, _)), L), findall(X, clause(p(X, _), _), L).
        check :- catch(agree, error(existence_error(_, _), _), \\\\+ current_predicate(p/2)).
        :- fill, change, check, fill, check.";
    let calls = "(defun change () (prolog-call (change))) (defun check () (and (prolog-call (check)) 'sound)) (check)";
    Listener::new(&format!("(consult-string \"{program}\") {calls} (change) (prolog-call (fill))")).sweep_change();
}

#[test]
fn a_table_that_is_emptied_and_an_oblist_that_grows_lose_nothing() {
    Listener::new(
        "(defvar *table* (make-hash-table)) (dotimes (i 4) (setf (gethash i *table*) i))
         (defvar *own* (make-oblist 'own ()))
         (defvar *names* (loop for i below 65 collect (intern (format nil \"n~d\" i) *own*)))
         (defun change () (remhash 1 *table*) (clrhash *table*) (intern \"more\" *own*) (shadow 'car *own*))
         (defun check ()
           (and (= (hash-table-count *table*) (loop for i below 4 count (gethash i *table*))
                   (loop for i being the hash-keys of *table* count t))
                (every (lambda (name) (eq name (find-symbol (symbol-name name) *own*)))
                       (append *names* (oblist-symbols *own*)))
                'sound))
         (check)",
    )
    .sweep_change();
}

#[test]
fn interning_and_resolving_can_start_again() {
    Listener::new(
        "(defun fresh (x) (lambda () x))
         (defun change () (intern \"novel\") (fresh 1))
         (defun check () (and (eq (intern \"novel\") (find-symbol \"novel\")) (eql (funcall (fresh 2)) 2) 'sound))",
    )
    .sweep_change();
}

#[test]
fn long_work_answers_in_time() {
    let mut listener = Listener::new(
        "(defun ring (x) (let ((list (list x x))) (rplacd (cdr list) list) list))
         (defun knot () (let ((list (list 1))) (rplaca list list) list))
         (defun tower (n) (if (= n 0) nil (let ((x (tower (1- n)))) (cons x x))))
         (defvar *big* (1- (ash 1 500000))) (defvar *text* (make-string 200000))
         (defun same (a b) (all t (= `a `b)))
         (defun check () 'sound)",
    );
    let forms = [
        "(progn)",
        "(ignore-errors (length (ring 1)))",
        "(nthcdr 8000000 (ring 1))",
        "(equal (ring 1) (ring 1))",
        "(equal (knot) (knot))",
        "(equal (tower 60) (tower 60))",
        "(equalp (ring 1) (ring 1))",
        "(print (ring 1))",
        "(system:circular-p (tower 60))",
        "(print (tower 60))",
        "(gethash (ring *text*) (make-hash-table :test 'equal))",
        "(gethash (ring *text*) (make-hash-table :test 'equalp))",
        "(member (ash *big* 1) (ring (+ 2 (ash *big* 1))))",
        "(assoc (ash *big* 1) (ring (list (+ 2 (ash *big* 1)))))",
        "(* *big* *big*)",
        "(floor (ash *big* 500000) (- *big* 2))",
        "(gcd *big* (1+ (ash 12345 400000)))",
        "(print *big*)",
        "(same (ring 1) (ring 1))",
        "(same (tower 60) (tower 60))",
    ];
    let idle = listener.machine.checkpoint(None);
    for form in forms {
        println!("{form}");
        (listener.machine, listener.host) = (idle.restore(), keyboard());
        listener.type_in(&format!("(loop {form})"));
        for _ in 0..3 {
            assert!(!listener.run(700_001), "{}", listener.host.console.transcript());
            listener.interrupt_a_copy();
        }
    }
}

/// `(ringing n hook form…)` runs the forms, and the hook in the midst of them, n cycles after they start.
const RINGING: &str = "(defmacro ringing (n hook &body body)
      `(let ((system:*timer-hook* ,hook))
         (system:command-with system:%command-timer ,n)
         (prog1 (progn ,@body) (system:command-with system:%command-timer 0))))
    (defun spin () (dotimes (i 1000)))";

#[test]
fn without_interrupts_answers_on_any_way_out() {
    let rings = |form: &str| {
        format!("(let ((n 0) (inside nil)) (ringing 200 (lambda () (incf n)) (progn {form} (list inside n))))")
    };
    assert_values(&[
        (&format!("(progn {RINGING} (spin))"), "nil"),
        ("(multiple-value-list (without-interrupts (values 1 2)))", "(1 2)"),
        (&rings("(spin) (setq inside n)"), "(1 1)"),
        (&rings("(without-interrupts (without-interrupts (spin)) (setq inside n))"), "(0 1)"),
        (&rings("(catch 'out (without-interrupts (spin) (setq inside n) (throw 'out nil)))"), "(0 1)"),
        (&rings("(without-interrupts (spin) (ignore-errors (car 5)) (spin) (setq inside n))"), "(0 1)"),
        (&rings("(ignore-errors (without-interrupts (spin) (setq inside n) (car 5)))"), "(0 1)"),
    ]);
}

/// The hook does what a break level might before the program goes on.
#[test]
fn a_change_can_go_on_after_a_look_at_what_it_is_changing() {
    let program = r#"
        (dolist (test '(eql equalp))
          (loop for n from 1 to 12000 by 23
                do (let ((table (make-hash-table :test test)))
                     (dotimes (i 8) (setf (gethash i table) i))
                     (ringing n (lambda () (gethash 'absent table)) (setf (gethash 8 table) 8))
                     (unless (equal (loop for i below 40 when (gethash i table) collect i) '(0 1 2 3 4 5 6 7 8))
                       (print (list test n))))))
        (defvar *names* (loop for i below 65 collect (format nil "n~d" i)))
        (loop for n from 1 to 20000 by 97
              do (let ((own (make-oblist (format nil "own~d" n) ())) (typed nil))
                   (dolist (name *names*) (intern name own))
                   (ringing n (lambda () (setq typed (intern "typed" own))) (intern "more" own))
                   (unless (and (find-symbol "more" own) (eq typed (find-symbol "typed" own))) (print n))))
        (with-open-file (out "name" :direction :output) (princ 'text out))
        (loop for n from 1 to 1500 by 3
              do (ringing n #'cycles (close (system:open-file "name" system:mode-read))))"#;
    assert_prints(&format!("{RINGING} {program}"), "");
}

#[test]
fn a_large_heap_answers_in_the_middle_of_a_walk_or_a_collection() {
    let mut listener = Listener::with_memory(
        Memory::MAX_CELLS,
        "(defvar *old* (make-list 99)) (defvar *long* (list (cons 1 2))) (defvar *text* (make-string 2000000))
         (dotimes (i 21) (setq *long* (append *long* *long*)))
         (defun check () (and (= (length *long*) 2097152) (equal (last *long*) '((1 . 2))) 'sound))",
    );
    // Each takes far longer than it may take to answer: a collection, about 130 million cycles.
    let trials = [
        ("(progn (pop *old*) (gc))", 40_000_000, 50_000_000),
        ("(length *long*)", 1_000_000, 10_000),
        ("(last *long*)", 1_000_000, 10_000),
        ("(member 0 *long*)", 1_000_000, 10_000),
        ("(assoc 0 *long*)", 1_000_000, 10_000),
        ("(reverse *long*)", 1_000_000, 30_000),
        ("(append *long* nil)", 1_000_000, 30_000),
        ("(write-string *text*)", 1_000_000, 30_000),
        ("(replace *text* *text* :start1 1)", 1_000_000, 30_000),
    ];
    let idle = listener.machine.checkpoint(None);
    for (form, gap, patience) in trials {
        (listener.machine, listener.host) = (idle.restore(), keyboard());
        listener.type_in(&format!("(loop {form})"));
        for _ in 0..3 {
            assert!(!listener.run(gap), "{}", listener.host.console.transcript());
        }
        listener.machine.set_interrupt(true);
        listener.run(patience);
        assert!(!listener.machine.interrupt(), "{form} has not heard");
        assert!(listener.run(PATIENCE), "{form}");
        assert_eq!(check_heap(&listener.machine, listener.microcode.symbols()), Ok(()), "{form}");
        listener.type_in("(check)");
        assert!(listener.run(10 * PATIENCE));
        assert!(listener.host.console.output().contains("sound"), "{form}: {}", listener.host.console.transcript());
    }
}

#[test]
fn long_work_is_whole_after_each_ctrl_c_that_returns() {
    let mut listener = Listener::with_memory(
        Memory::MAX_CELLS,
        "(defvar *heard* 0) (setq system:*interrupt-hook* (lambda () (incf *heard*) (gc)))
         (defvar *list* (loop for i below 5000 collect (list i)))
         (defvar *text* (format nil \"~{~a~}\" *list*))
         (defvar *active* (make-array (length *text*) :element-type 'character :displaced-to *text*))
         (defun work ()
           (list (length *list*) (last *list*) (assoc 4999 *list*) (member (car (last *list*)) *list*)
                 (nreverse (reverse *list*)) (append *list* nil) (copy-seq *text*) (equal *active* *text*)
                 (with-output-to-string (out) (write-string *text* out))))
         (defvar *expected* (work))",
    );
    listener.host = keyboard();
    listener.type_in("(progn (print (list (equal (work) *expected*) (> *heard* 20))) (finish-output) (loop))");
    listener.run(300_000);
    while !listener.host.console.output().contains("t)") && !listener.host.console.output().contains("nil)") {
        // The hook has done its collection well before the next.
        let before = listener.collections();
        listener.machine.set_interrupt(true);
        while listener.collections() == before {
            assert!(!listener.run(1000), "{}", listener.host.console.transcript());
        }
        listener.run(45_000);
    }
    assert!(listener.host.console.output().contains("(t t)"), "{}", listener.host.console.transcript());
}
