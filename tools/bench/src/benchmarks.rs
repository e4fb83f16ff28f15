//! The programs that are measured.

/// An operation, and a program that does more of it as its size grows.
#[derive(Debug)]
pub struct Benchmark {
    pub name: &'static str,
    /// What one operation is.
    pub operation: &'static str,
    /// What the real machine is reported to have taken.
    pub reference_microseconds: Option<f64>,
    /// Whether an operation is a logical inference.
    pub is_inference: bool,
    /// Defines `(work x)`, which must not return nil. Its argument is a cons whose car and cdr are itself.
    pub(crate) program: fn(usize) -> String,
    pub(crate) sizes: [usize; 2],
    /// How many more operations the larger size does.
    pub(crate) operations: u32,
}

const fn repeated(name: &'static str, operation: &'static str, program: fn(usize) -> String) -> Benchmark {
    let (sizes, operations) = ([2, 10], 8);
    Benchmark { name, operation, reference_microseconds: None, is_inference: false, program, sizes, operations }
}

/// Those that need no library, in the order that they are shown.
pub static BENCHMARKS: [Benchmark; 11] = [
    Benchmark {
        reference_microseconds: Some(3.0),
        ..repeated("car", "one more car in a nest of them", |size| nest("car", size))
    },
    Benchmark {
        reference_microseconds: Some(3.0),
        ..repeated("eval-car", "the same in plain text, handed straight to eval", |size| {
            work(&format!("(eval '{}*knot*{})", "(car ".repeat(size), ")".repeat(size)))
        })
    },
    repeated("cdr", "one more cdr in a nest of them", |size| nest("cdr", size)),
    repeated("cons", "one more (cons x ...) in a nest", |size| nest("cons x", size)),
    repeated("variable", "one more local variable in a progn", |size| work(&format!("(progn {})", "x ".repeat(size)))),
    repeated("call", "a call of (lambda (x) x), by name", |size| format!("(defun same (x) x) {}", nest("same", size))),
    repeated("unify", "the goal (= (*_ b c) (a *_ c))", |size| {
        work(&format!("(& {} t)", "(= (*_ b c) (a *_ c)) ".repeat(size)))
    }),
    repeated("backtrack", "a goal fails, and the next fact is taken", |size| {
        let facts: String = (0..size).map(|number| format!("((digit {number}))")).collect();
        format!("(defrelation never) (defrelation digit {facts}) {}", work("(~ (& (digit *d) (never)))"))
    }),
    Benchmark {
        sizes: [0, 1],
        operations: 1,
        ..repeated("collect", "a collection with 100,000 conses live", |size| {
            let fill = "(defvar *live* nil) (dotimes (i 100000) (setq *live* (cons i *live*)))";
            format!("{fill} {}", work(&format!("{} t", "(gc) ".repeat(size))))
        })
    },
    Benchmark {
        // Size 0 makes one call, and size 6 makes 63,609.
        sizes: [0, 6],
        operations: 63_608,
        ..repeated("tak", "one call in (tak 18 12 6)", |size| {
            format!("{TAK} {}", work(&format!("(tak {} {} {size})", 3 * size, 2 * size)))
        })
    },
    Benchmark {
        // Reversing n elements takes (n + 1)(n + 2) / 2 inferences.
        sizes: [0, 30],
        operations: 495,
        is_inference: true,
        ..repeated("nrev", "one inference in a naive reverse of 30", |size| {
            let elements: String = (0..size).map(|number| format!("{number} ")).collect();
            format!("{NAIVE_REVERSE} {}", work(&format!("(& (reversed ({elements}) *_) t)")))
        })
    },
];

/// The paper's own measure, of a form that stands in a progn. The primitive takes a local straight from the frame,
/// which it cannot do in a nest.
static LOCAL_CAR: Benchmark = Benchmark {
    reference_microseconds: Some(3.0),
    sizes: [0, 1],
    operations: 1,
    ..repeated("local-car", "(car x) less x, as in the paper: a comparison, not a check", |size| {
        work(&format!("(progn {} t)", if size == 0 { "x" } else { "(car x)" }))
    })
};

/// Those that need a library, which an image of the first release lacks.
static WITH_LIBRARY: [(&str, Benchmark); 1] = [(
    "libraries/processes.cells",
    Benchmark {
        // Two processes take this many turns each, all within one tick.
        operations: 16,
        ..repeated("switch", "one of two processes lets the other run", |size| {
            let turns = format!("(defun turns () {} t)", "(process-allow-schedule) ".repeat(size));
            format!("{turns} {}", work("(process-fork 'a #'turns nil) (process-join (process-fork 'b #'turns nil))"))
        })
    },
)];

const TAK: &str = "
    (defun tak (x y z)
      (if (not (< y x)) z (tak (tak (1- x) y z) (tak (1- y) z x) (tak (1- z) x y))))";

const NAIVE_REVERSE: &str = "
    (defrelation joined
      ((joined () *back *back))
      ((joined (*x . *front) *back (*x . *whole)) (joined *front *back *whole)))
    (defrelation reversed
      ((reversed () ()))
      ((reversed (*x . *rest) *result) (reversed *rest *front) (joined *front (*x) *result)))";

fn work(body: &str) -> String {
    format!("(defun work (x) {body})")
}

/// `(start (start ... x))`
fn nest(start: &str, depth: usize) -> String {
    work(&format!("{}x{}", format!("({start} ").repeat(depth), ")".repeat(depth)))
}

impl Benchmark {
    /// The program, and then a form that compiles each function and relation that it defines.
    pub(crate) fn compiled_program(&self, size: usize) -> String {
        let program = (self.program)(size);
        let definitions = ["(defun ", "(defrelation "].into_iter().flat_map(|definer| program.split(definer).skip(1));
        let names = definitions.filter_map(|rest| rest.split([' ', '\n', ')']).next());
        format!("{program} (mapc #'compile '({}))", Vec::from_iter(names).join(" "))
    }

    pub fn named(name: &str) -> Option<&'static Benchmark> {
        Benchmark::all(|_| true).find(|benchmark| benchmark.name == name)
    }

    /// [`BENCHMARKS`] with `local-car` after the other two cars, and then those that need a file which the image is
    /// said to carry.
    pub fn all(is_carried: impl Fn(&str) -> bool) -> impl Iterator<Item = &'static Benchmark> {
        let others = WITH_LIBRARY.iter().filter(move |(file, _)| is_carried(file));
        let (cars, rest) = BENCHMARKS.split_at(2);
        cars.iter().chain([&LOCAL_CAR]).chain(rest).chain(others.map(|(_, benchmark)| benchmark))
    }
}
