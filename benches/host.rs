//! How fast the host runs TAO. The throughput's elements are the machine's cycles.

use std::process::{Command, Stdio};

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use elis_bench::{Benchmark, Rig};
use elis_emulator::{Cycles, EngineKind, Memory};
use elis_image::Image;

fn engines(criterion: &mut Criterion) {
    let image = Image::read(elis_roms::IMAGE).unwrap();
    let machine = image.boot(Memory::MIN_CELLS).unwrap();
    for name in ["tak", "nrev", "collect"] {
        let mut group = criterion.benchmark_group(name);
        let [step, pre_decoded] = EngineKind::ALL.map(EngineKind::build);
        let translating = elis_translator::engine(EngineKind::Fast);
        for (kind, mut engine) in [("step", step), ("pre-decoded", pre_decoded), ("translating", translating)] {
            let engine = &mut *engine;
            let mut rig = Rig { machine: &machine, microcode: image.microcode(), engine, limit: Cycles(1 << 30) };
            let trial = rig.prepare(Benchmark::named(name).unwrap()).unwrap();
            group.throughput(Throughput::Elements(rig.run(&mut trial.clone()).unwrap().0));
            group.bench_function(kind, |bencher| {
                bencher.iter_batched_ref(|| trial.clone(), |trial| rig.run(trial).unwrap(), BatchSize::PerIteration);
            });
        }
    }
}

/// The whole process, from its start to its exit.
fn start_up(criterion: &mut Criterion) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_elis"));
    command.args(["run", "-e", "t"]).stdout(Stdio::null());
    criterion.bench_function("elis run -e t", |bencher| bencher.iter(|| assert!(command.status().unwrap().success())));
}

criterion_group!(name = benches; config = Criterion::default().sample_size(20); targets = engines, start_up);
criterion_main!(benches);
