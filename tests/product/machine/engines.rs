//! Whole programs leave the same machine on the reference and on the translator.

use std::fs;

use elis_emulator::{Cycles, Engine, Step, Stop};
use elis_host::MemoryHost;
use elis_translator::Translator;

use crate::support::{boot, project};

#[test]
fn the_examples_end_in_the_same_state_on_both_engines() {
    for name in ["grammar", "jugs", "spreadsheet", "types"] {
        let program = fs::read_to_string(project(&format!("tao/examples/{name}.tao"))).unwrap();
        let run = |engine: &mut dyn Engine| {
            let job = ["load", "a.tao", "eval", "(gc) (list (expt 7 200) (sin 1.0))"];
            let (mut machine, mut host) =
                (boot().0, MemoryHost::new().with_file("a.tao", &program).with_arguments(job));
            assert_eq!(machine.run(engine, &mut host, Cycles(300_000_000)), Stop::Exit(0));
            (machine, host.console.transcript())
        };
        let mut translator = Translator::new(2000);
        assert_eq!(run(&mut translator), run(&mut Step), "{name}");
    }
}
