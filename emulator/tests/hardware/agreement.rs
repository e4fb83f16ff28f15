//! Random microprograms: the engines agree, nothing panics, and a cycle's account leaves nothing out.

use elis_emulator::*;
use elis_translator::Translator;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

/// The registers that the random words favour, so that one word often uses what another left.
const REGISTERS: u8 = 4;
/// Whether this host is known to run translations.
const IS_SERVED: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

fn registers() -> impl Iterator<Item = Place> {
    (0..64).map(Operand::from_code).filter_map(Place::of_operand).chain([Place::StackLimit])
}

/// Random bits made into a valid word that does not halt.
fn meaningful(bits: u64, choices: [u8; 8]) -> Microword {
    let [alu, a, b, destination, memory, stack, branch, k] = choices;
    let operand = |choice: u8| match choice {
        0..64 => choice % REGISTERS,
        64..96 => Operand::Stack.code(),
        96..112 => Operand::Q.code(),
        112..192 => 32 + choice % 16,
        _ => choice % 64,
    };
    // Half of the words move or compare, as most real ones do.
    let alu = if alu < 120 { 1 + alu % 24 } else { [1, 2, 3, 9, 17][usize::from(alu % 5)] };
    let memory = if memory < 100 { 1 + memory % 4 } else { 0 };
    let word = Microword::from(bits & !(31 << 59 | 7 << 38) | u64::from(alu) << 59 | u64::from(memory) << 38);
    let word = word.with_a(operand(a)).with_b(operand(b)).with_destination(operand(destination));
    let word = if branch < 80 { word.with_branch(Branch::None) } else { word };
    let word = if k < 128 { word.with_k(u16::from(k % 4)) } else { word };
    let word = if stack < 40 { word.storing(Operand::from_code(word.destination())) } else { word };

    let by_pointer = word.with_stack_pointer(StackPointer::P1);
    let plain = by_pointer.to(Destination::None);
    let repairs = [word, word.loading(), by_pointer, plain, plain.with_branch(Branch::Go)];
    repairs.into_iter().find(|word| word.decode().is_ok()).unwrap()
}

fn words() -> impl Strategy<Value = Microword> {
    any::<(u64, [u8; 8])>().prop_map(|(bits, choices)| meaningful(bits, choices))
}

/// Small numbers with small tags, the edges of both widths, and anything.
fn values() -> impl Strategy<Value = u32> {
    let edges = vec![0x7f_ffff, 0x80_0000, 0xff_ffff, 0x7fff, 0x7fff_ffff, 0x8000_0000, u32::MAX];
    prop_oneof![any::<u32>().prop_map(|bits| bits & 0x0300_001f), proptest::sample::select(edges), any::<u32>()]
}

/// A program, the values that the registers and the bottom of the stack and of memory start with, and the latency.
#[derive(Clone, Debug)]
struct Start {
    program: Vec<u64>,
    values: Vec<u32>,
    latency: Latency,
}

fn starting_places() -> impl Iterator<Item = Place> {
    registers().chain((0..32).flat_map(|low| [Place::Stack(low as u16), Place::MemoryCar(low), Place::MemoryCdr(low)]))
}

fn starts(word: impl Strategy<Value = impl Into<u64>>) -> impl Strategy<Value = Start> {
    let latencies = prop_oneof![Just(Latency::ELIS), (1..=8_u64).prop_map(|cycles| Latency::new(cycles).unwrap())];
    (vec(word.prop_map(Into::into), 1..200), vec(values(), starting_places().count()), latencies)
        .prop_map(|(program, values, latency)| Start { program, values, latency })
}

impl Start {
    /// The control store holds the program over and over, so that every branch lands in it.
    fn machine(self) -> Machine {
        let words = self.program.into_iter().map(Microword::from).cycle().take(CONTROL_STORE_WORDS);
        let state: Vec<(Place, u32)> = starting_places().zip(self.values).collect();
        let mut machine = machine(&words.collect::<Vec<Microword>>(), &state);
        machine.set_latency(self.latency);
        machine
    }
}

/// Words that keep to themselves: they branch to each other, and none goes to the front end. Among them are commands
/// that load other such words in their places.
fn self_loading() -> impl Strategy<Value = Vec<Microword>> {
    let load = option::weighted(0.04, (0..64_u32, words()));
    vec((words(), load), 4..60).prop_map(|parts| {
        let tame = |word: Microword| {
            let is_front_end = matches!(word.destination(), 46 | 47) && word.stack_pointer() != StackPointer::Result;
            (if is_front_end { word.to_register(5) } else { word }).with_next(word.next() % 64)
        };
        let loading = |(address, word)| {
            let bits = u64::from(tame(word));
            command(27, &[address, (bits >> 48) as u32, (bits >> 24) as u32 & 0xff_ffff, bits as u32 & 0xff_ffff])
        };
        let words = parts.into_iter().flat_map(|(word, load)| [vec![tame(word)], load.map_or(vec![], loading)]);
        let words: Vec<Microword> = words.flatten().collect();
        let back = |address: usize| nop().branching(Branch::Go, (address % words.len()) as u16);
        (0..CONTROL_STORE_WORDS).map(|address| words.get(address).copied().unwrap_or(back(address))).collect()
    })
}

/// How long to run, where to stop, which word to patch first, and whether the interrupt flag is up.
type Turn = (u64, Vec<u32>, Option<(u32, Microword)>, bool);

fn turns(count: usize) -> impl Strategy<Value = Vec<Turn>> {
    vec((0..700_u64, vec(0..64_u32, 0..4), option::of((0..64_u32, words())), proptest::bool::weighted(0.2)), count)
}

/// The same machine on both engines.
struct Pair([(Machine, Box<dyn Engine + Send>, Script); 2]);

impl Pair {
    fn new(start: &Machine) -> Pair {
        Pair(EngineKind::ALL.map(|kind| (start.clone(), kind.build(), Script::default())))
    }

    /// The reference, and the translator.
    fn translating(start: &Machine, patience: u32) -> Pair {
        let mut pair = Pair::new(start);
        pair.0[1].1 = Box::new(Translator::new(patience));
        pair
    }

    /// Runs on with other stops after each change to the interrupt flag and the control store.
    fn take_turns(&mut self, turns: Vec<Turn>) -> Result<(), TestCaseError> {
        for (cycles, stops, patch, interrupt) in turns {
            self.change(|machine| {
                machine.set_interrupt(interrupt);
                if let Some((address, word)) = patch {
                    machine.patch(Address::new(address), word);
                    machine.set_address(Address::new(address.saturating_sub(2)));
                }
            });
            self.run(cycles, &stops.into_iter().map(Address::new).collect())?;
        }
        Ok(())
    }

    fn change(&mut self, change: impl Fn(&mut Machine)) {
        self.0.iter_mut().for_each(|(machine, ..)| change(machine));
    }

    fn run(&mut self, cycles: u64, stops: &AddressSet) -> Result<(), TestCaseError> {
        let [step, fast] = self.0.each_mut().map(|(machine, engine, script)| {
            let stop = machine.run_until(&mut **engine, script, machine.cycles() + Cycles(cycles), stops);
            (stop, &*machine, &script.asked)
        });
        prop_assert_eq!(step, fast);
        Ok(())
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1982),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    })]

    /// One cycle more than an access takes is the least in which the fast engine runs a word, so later words
    /// seldom hide a mistake.
    #[test]
    fn the_engines_agree_on_each_word(start in starts(words())) {
        let (cycles, mut pair) = (start.latency.cycles().0 + 1, Pair::new(&start.machine()));
        for address in 0..200 {
            pair.change(|machine| machine.set_address(Address::new(address)));
            pair.run(cycles, &AddressSet::default())?;
        }
    }

    #[test]
    fn the_engines_agree_through_limits_stops_patches_and_interrupts(
        start in starts(words()),
        turns in turns(30),
    ) {
        Pair::new(&start.machine()).take_turns(turns)?;
    }

    #[test]
    fn counting_changes_nothing_and_charges_each_cycle_to_its_word(start in starts(words()), limit in 0..3000_u64) {
        let mut reference = start.machine();
        let (mut counted, mut engine) = (reference.clone(), Counting::new(EngineKind::Fast));
        let mut expected = Tally::new();
        counted.run(&mut engine, &mut Script::default(), Cycles(limit));
        let mut stepping = Counting::new(EngineKind::Step);
        reference.clone().run(&mut stepping, &mut Script::default(), Cycles(limit));
        prop_assert!(stepping.events() == engine.events());
        let mut script = Script::default();
        while reference.cycles() < counted.cycles() {
            let cycle = reference.preview().unwrap();
            expected.add(cycle.address, Count::of_cycle(cycle.is_stall()));
            reference.step(&mut script).ok();
        }
        prop_assert_eq!(reference, counted);
        prop_assert!(expected == *engine.tally());
    }

    #[test]
    fn the_latency_changes_only_the_stalls(start in starts(words())) {
        let usual = Start { latency: Latency::ELIS, ..start.clone() };
        let [changed, usual] = [start, usual].map(|start| {
            let mut machine = start.machine();
            // The front end would tell the time.
            let cycles = std::iter::from_fn(|| machine.step(&mut Unplugged).ok());
            let words = cycles.filter_map(|cycle| cycle.execution);
            Vec::from_iter(words.take_while(|word| word.destination != Destination::Command).take(300))
        });
        prop_assert_eq!(changed, usual);
    }

    #[test]
    fn any_64_bits_are_safe_to_run(start in starts(any::<u64>())) {
        let mut pair = Pair::new(&start.machine());
        for address in 0..200 {
            pair.change(|machine| machine.set_address(Address::new(address)));
            pair.run(20, &AddressSet::default())?;
        }
    }

    #[test]
    fn a_cycle_does_what_its_preview_said_and_changes_only_what_it_lists(start in starts(words())) {
        let mut machine = start.machine();
        for address in 0..40 {
            machine.set_address(Address::new(address));
            let mut before = machine.clone();
            let Ok(cycle) = machine.step(&mut Unplugged) else { continue };
            prop_assert_eq!(before.preview(), Ok(cycle));
            cycle.writes().for_each(|place| before.set(place, machine.get(place)).unwrap());
            prop_assert!(registers().all(|place| before.get(place) == machine.get(place)), "{cycle:?}");
            prop_assert!(before.stack() == machine.stack() && before.memory() == machine.memory(), "{cycle:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1982),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..ProptestConfig::default()
    })]

    /// A trace is recorded on the first pass, and runs as native code on the later ones, with other values. Stops at
    /// every third word keep the traces short, so that later words seldom hide a mistake.
    #[test]
    fn translations_agree_on_each_word(start in starts(words())) {
        let mut pair = Pair::translating(&start.clone().machine(), 0);
        let stops = (0..CONTROL_STORE_WORDS as u32).filter(|address| address % 3 == 2).map(Address::new).collect();
        for (pass, address) in (0..4).flat_map(|pass| (0..120).step_by(3).map(move |address| (pass, address))) {
            let values = start.values.iter().cycle().skip(pass * 7 + address as usize);
            pair.change(|machine| {
                registers().zip(values.clone()).for_each(|(place, &value)| machine.set(place, Word(value)).unwrap());
                machine.set_address(Address::new(address));
            });
            pair.run(140, &stops)?;
        }
    }

    #[test]
    fn translations_agree_through_limits_stops_patches_and_interrupts(
        start in starts(words()),
        turns in turns(20),
        patience in prop_oneof![Just(0), 1..400_u32],
    ) {
        Pair::translating(&start.machine(), patience).take_turns(turns)?;
    }

    /// The same few words run again and again with other values, so exits become hot and traces grow into trees.
    #[test]
    fn translations_agree_on_loops_that_load_their_own_words(
        program in self_loading(),
        values in vec(values(), 150),
        patience in 0..3_u32,
    ) {
        let start = Machine::new(program.into_iter().collect(), Memory::MAX_CELLS).unwrap();
        let mut pair = Pair::translating(&start, patience);
        for turn in 0..24 {
            let state = starting_places().zip(values.iter().cycle().skip(turn * 5));
            let state: Vec<_> = state.collect();
            pair.change(|machine| {
                state.iter().for_each(|&(place, &value)| machine.set(place, Word(value)).unwrap());
                machine.set_interrupt(turn % 5 == 0);
                machine.set_address(Address::new(turn as u32 % 4 * 9));
            });
            pair.run(400 + turn as u64, &AddressSet::default())?;
        }
    }

    /// The guards are on places that the run is known to write, and change once the engines have learnt the words.
    #[test]
    fn engines_leave_each_guarded_write_to_the_reference(start in starts(words()), pick in any::<usize>()) {
        let start = start.machine();
        let run = |engine: &mut dyn Engine| {
            let (mut machine, mut writes) = (start.clone(), Vec::new());
            machine.run_observed(engine, &mut Script::default(), Cycles(1500), &AddressSet::default(), |_, cycle| {
                writes.extend(cycle.into_iter().flat_map(|cycle| cycle.writes().map(|place| (cycle.number, place))));
                false
            });
            writes.retain(|(_, place)| place.slot().is_none());
            (machine, writes)
        };
        let (expected, all) = run(&mut Step);
        let guarded: Vec<Place> = all.iter().cycle().skip(pick % 500).step_by(7).take(4).map(|it| it.1).collect();
        for engine in [&mut Fast::new() as &mut dyn Engine, &mut Translator::new(0)] {
            run(engine);
            prop_assert!(engine.guard(&guarded.iter().copied().collect()));
            let (machine, seen) = run(engine);
            prop_assert!(all.iter().filter(|write| guarded.contains(&write.1)).all(|write| seen.contains(write)));
            prop_assert_eq!(&machine, &expected);
        }
    }
}

#[test]
fn a_load_drops_only_the_translations_that_hold_its_word() {
    let adding = |by| alu(AluOp::WideAdd, R0, Operand::Small(by)).to_register(0);
    let count_down = alu(AluOp::Sub, R1, Operand::Small(1)).to_register(1).with_condition(Condition::NotZero);
    let bits = u64::from(adding(3));
    let load = command(27, &[0, (bits >> 48) as u32, (bits >> 24) as u32 & 0xff_ffff, bits as u32 & 0xff_ffff]);
    for (address, sum, is_kept) in [(500, 10_000, true), (0, 20_000, false)] {
        let mut words = [vec![adding(1), count_down.branching(Branch::Go, 0)], load.clone(), vec![HALT]].concat();
        words[2] = long(address).to(Destination::Request);
        let (mut machine, mut engine) = (machine(&words, &[(r(1), 5000)]), Translator::new(20));
        machine.run(&mut engine, &mut Unplugged, LIMIT);
        assert_eq!(engine.translations() > 0, is_kept && IS_SERVED);
        machine.set(r(1), Word(5000)).unwrap();
        machine.set_address(Address::new(0));
        machine.run(&mut engine, &mut Unplugged, LIMIT);
        assert_eq!(machine.register(0), Word(sum));
    }
}

#[test]
fn a_hot_loop_is_translated_and_a_patch_drops_the_translation() {
    let count = |by| Microword::nop().with_alu(AluOp::WideAdd).with_b(Operand::Small(by).code());
    let looping = |by| count(by).to(Destination::Register(0)).with_branch(Branch::Go);
    let (mut machine, mut engine) = (machine(&[looping(1)], &[]), Translator::new(Translator::USUAL_PATIENCE));
    machine.run(&mut engine, &mut Script::default(), Cycles(200_000));
    assert_eq!((machine.register(0), engine.translations() > 0), (Word(200_000), IS_SERVED));
    machine.patch(Address::new(0), looping(3));
    machine.run(&mut engine, &mut Script::default(), Cycles(200_150));
    assert_eq!((machine.register(0), engine.translations()), (Word(200_450), 0));
}
