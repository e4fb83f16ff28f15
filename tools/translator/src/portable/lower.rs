//! A graph's nodes as Cranelift's instructions.

use std::mem::offset_of;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC::{Equal, SignedLessThan, UnsignedLessThan};
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Function, InstBuilder, MemFlagsData, SigRef, Value};
use elis_emulator::{Address, Core};

use super::PAGES;
use super::compiler::begin;
use crate::graph::{Element, Id, Node, Op, Test};
use crate::site::Site;
use crate::slots;
use crate::words::{Fork, Fragment, Setting};

struct Lowering<'f> {
    at: FuncCursor<'f>,
    setting: &'f Setting,
    signature: SigRef,
    core: Value,
    meter: Value,
    cells: Value,
    /// The addresses of the table of sites, and of the function that leaves.
    links: (i64, i64),
}

/// Fills in the function for the root at `site`.
pub fn write(function: &mut Function, setting: &Setting, fragment: &Fragment, site: Site, links: (i64, i64)) {
    let own = function.signature.clone();
    let signature = function.import_signature(own);
    let (at, given) = begin(function);
    let mut lowering = Lowering { at, setting, signature, core: given[0], meter: given[1], cells: given[3], links };
    let zero = lowering.at.ins().iconst(I64, 0);
    let is_spent = lowering.at.ins().icmp(SignedLessThan, given[1], zero);
    lowering.when(is_spent, true, |out| {
        let site = out.number(site.index() as u32);
        out.go(given[1], given[2], site, false);
    });
    lowering.fragment(fragment, &[given[2]], true);
}

impl Lowering<'_> {
    /// At its end it goes on through the table if it `may_link`, and otherwise leaves.
    fn fragment(&mut self, fragment: &Fragment, held: &[Value], may_link: bool) {
        let (Fragment { graph, exits, end, .. }, pinned) = (fragment, self.setting.pinned());
        let (liveness, flags) = (fragment.liveness(pinned), MemFlagsData::new().with_notrap());
        let (mut values, homes) = (vec![self.core; graph.nodes.len()], vec![None; graph.nodes.len()]);
        let mut exits = exits.iter().zip(&liveness.rewritten);
        for position in (1..graph.nodes.len() as Id).filter(|&position| liveness[position].is_needed) {
            let [a, b] = graph[position].operands().map(|id| values[usize::from(id)]);
            let value = &mut values[usize::from(position)];
            match graph[position] {
                Node::Constant(number) => *value = self.number(number),
                Node::Held(register) => *value = held[usize::from(register)],
                Node::Get(slot) => *value = self.at.ins().load(I32, flags, self.core, 4 * slot as i32),
                Node::Load(element) => {
                    let (address, offset) = self.element(element, a);
                    *value = self.at.ins().load(I32, flags, address, offset);
                }
                Node::Binary(op, ..) => *value = self.binary(op, a, b),
                Node::Put(slot, _) => _ = self.at.ins().store(flags, a, self.core, 4 * i32::from(slot)),
                Node::Store(element, _) => {
                    let (address, offset) = self.element(element, a);
                    self.at.ins().store(flags, b, address, offset);
                }
                Node::Mark(_) => {
                    let (table, one) = (self.at.ins().iconst(I64, self.links.0), self.at.ins().iconst(I8, 1));
                    let pages = self.at.ins().load(I64, flags, table, 8 * PAGES as i32);
                    let flag = self.index(pages, a, 0);
                    self.at.ins().store(flags, one, flag, 0);
                }
                Node::Exit(test, sense) => {
                    let (exit, &rewritten) = exits.next().expect("each exit has been described");
                    let is_live = |&id: &Id| liveness[id].is_needed && liveness[id].kept >= position;
                    let live: Vec<Id> = (1..position).filter(is_live).collect();
                    let fork = Fork { graph, exit, owed: exit.owed(rewritten, pinned), held: &live, homes: &homes };
                    let (stub, test) = (self.setting.side(&fork, None), self.test(test, a, b));
                    let held: Vec<Value> = live.iter().map(|&id| values[usize::from(id)]).collect();
                    self.when(test, sense, |out| out.fragment(&stub, &held, !exit.cause.is_refusal()));
                }
            }
        }
        let [target, sp] = [end.target, end.values[usize::from(slots::SP)]].map(|id| values[usize::from(id)]);
        let first = self.number(Site::new(Address::new(0), end.busy).index() as u32);
        let (site, counted) = (self.at.ins().iadd(target, first), self.at.ins().iconst(I64, end.counted.0));
        let meter = self.at.ins().iadd(self.meter, counted);
        self.go(meter, sp, site, may_link);
    }

    fn go(&mut self, meter: Value, sp: Value, site: Value, may_link: bool) {
        let mut function = self.at.ins().iconst(I64, if may_link { self.links.0 } else { self.links.1 });
        if may_link {
            let entry = self.index(function, site, 3);
            function = self.at.ins().load(I64, MemFlagsData::trusted(), entry, 0);
        }
        self.at.ins().return_call_indirect(self.signature, function, &[self.core, meter, sp, self.cells, site]);
    }

    /// If the test comes out as `sense`, does what `aside` writes, which must not come back.
    fn when(&mut self, test: Value, sense: bool, aside: impl FnOnce(&mut Self)) {
        let (out, on) = (self.at.func.dfg.make_block(), self.at.func.dfg.make_block());
        let (yes, no) = if sense { (out, on) } else { (on, out) };
        self.at.ins().brif(test, yes, &[], no, &[]);
        self.at.insert_block(out);
        self.at.func.layout.set_cold(out);
        aside(self);
        self.at.insert_block(on);
    }

    fn number(&mut self, number: u32) -> Value {
        self.at.ins().iconst(I32, i64::from(number))
    }

    /// The address of an element, whose size has the logarithm `scale`.
    fn index(&mut self, array: Value, index: Value, scale: u32) -> Value {
        let (index, scale) = (self.at.ins().uextend(I64, index), self.number(scale));
        let offset = self.at.ins().ishl(index, scale);
        self.at.ins().iadd(array, offset)
    }

    fn element(&mut self, element: Element, index: Value) -> (Value, i32) {
        match element {
            Element::Stack(_, above) => {
                (self.index(self.core, index, 2), offset_of!(Core, stack) as i32 + 4 * i32::from(above))
            }
            Element::Half(_, half) => (self.index(self.cells, index, 3), 4 * i32::from(half)),
        }
    }

    fn binary(&mut self, op: Op, a: Value, b: Value) -> Value {
        match op {
            Op::Add => self.at.ins().iadd(a, b),
            Op::Sub => self.at.ins().isub(a, b),
            Op::And => self.at.ins().band(a, b),
            Op::Or => self.at.ins().bor(a, b),
            Op::Xor => self.at.ins().bxor(a, b),
            Op::Left => self.at.ins().ishl(a, b),
            Op::Right => self.at.ins().ushr(a, b),
            Op::SignedRight => self.at.ins().sshr(a, b),
            Op::Below => {
                let is_below = self.at.ins().icmp(UnsignedLessThan, a, b);
                self.at.ins().uextend(I32, is_below)
            }
            Op::Borrow => {
                let is_below = self.binary(Op::Below, a, b);
                self.at.ins().ineg(is_below)
            }
        }
    }

    fn test(&mut self, test: Test, a: Value, b: Value) -> Value {
        let (relation, a, b) = match test {
            Test::Matches { mask, bits, .. } => {
                let mask = self.number(mask);
                (Equal, self.at.ins().band(a, mask), self.number(bits))
            }
            Test::Equal(..) => (Equal, a, b),
            Test::Below(..) => (UnsignedLessThan, a, b),
            Test::Less(..) => (SignedLessThan, a, b),
        };
        self.at.ins().icmp(relation, a, b)
    }
}
