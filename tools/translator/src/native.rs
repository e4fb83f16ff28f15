//! Executable memory, and the way into it and out again. All of the project's `unsafe` is here.
#![allow(unsafe_code)]

use std::mem::ManuallyDrop;

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use elis_emulator::{Core, Cycles, Guards, Memory, MemoryOp, Operand, Place, Pointer, Port, Word};

use crate::meter::Meter;
use crate::region;
use crate::site::Site;
use crate::trace::Trace;

/// Outdated code is freed only with all the rest, once there have been this many translations.
const MOST_TRANSLATIONS: usize = 4096;

/// The host's words that native code reaches by their addresses: the table of sites, and then these.
const WRITTEN_PAGES: usize = Site::COUNT;
const LAST_SP: usize = Site::COUNT + 1;
const LAST_SITE: usize = Site::COUNT + 2;

/// A read is the commonest access, and has the tag 0, which costs nothing to put on.
const OPERATIONS: [MemoryOp; 4] = [MemoryOp::Read, MemoryOp::WriteCell, MemoryOp::WriteCar, MemoryOp::WriteCdr];

pub fn operation_tag(operation: MemoryOp) -> u32 {
    (OPERATIONS.iter().position(|&known| known == operation).unwrap_or(0) as u32) << Word::DATUM_BITS
}

/// Takes a translation's arguments and then the translation, and returns the meter.
type Enter = unsafe extern "C" fn(*mut Core, i64, u32, *mut u64, u32, u64) -> i64;

/// What translations have built into them.
#[derive(Clone, Copy)]
pub struct Links {
    /// The address of the table that holds a function for each site.
    pub table: u64,
    /// The function for a site that has no translation.
    pub leave: u64,
    /// The address of the pointer to the memory's flags of written pages.
    pub written_pages: u64,
    pub memory_size: u32,
}

/// Translations for machines with one size of memory.
pub struct Native {
    compiler: Compiler,
    /// Never resized, so that its address holds.
    shared: Vec<u64>,
    links: Links,
    enter: Enter,
    made: usize,
}

impl Native {
    /// `None` on a host that cannot run translations.
    pub fn new(memory_size: usize) -> Option<Native> {
        let mut compiler = Compiler::new()?;
        let mut shared = vec![0; LAST_SITE + 1];
        let table = shared.as_mut_ptr().expose_provenance() as u64;
        let at = |index: usize| table + (index * size_of::<u64>()) as u64;
        let leave = compiler.compile(signature(CallConv::Tail), |function| {
            let (mut cursor, given) = begin(function);
            for (index, value) in [(LAST_SP, given[2]), (LAST_SITE, given[4])] {
                let (address, value) = (cursor.ins().iconst(I64, at(index) as i64), cursor.ins().uextend(I64, value));
                cursor.ins().store(MemFlagsData::trusted(), value, address, 0);
            }
            cursor.ins().return_(&[given[1]]);
        })?;
        let mut outer = signature(compiler.module.isa().default_call_conv());
        outer.params.push(AbiParam::new(I64));
        let enter = compiler.compile(outer, |function| {
            let inner = function.import_signature(signature(CallConv::Tail));
            let (mut cursor, given) = begin(function);
            let call = cursor.ins().call_indirect(inner, given[5], &given[..5]);
            let meter = cursor.func.dfg.first_result(call);
            cursor.ins().return_(&[meter]);
        })?;
        // SAFETY: that function has just been made with this signature, in the host's own calling convention.
        let enter = unsafe { std::mem::transmute::<*const u8, Enter>(enter) };
        let leave = leave.expose_provenance() as u64;
        shared[..Site::COUNT].fill(leave);
        let links = Links { table, leave, written_pages: at(WRITTEN_PAGES), memory_size: memory_size as u32 };
        Some(Native { compiler, shared, links, enter, made: 0 })
    }

    pub fn memory_size(&self) -> usize {
        self.links.memory_size as usize
    }

    pub fn is_full(&self) -> bool {
        self.made >= MOST_TRANSLATIONS
    }

    pub fn has(&self, site: Site) -> bool {
        self.shared[site.index()] != self.links.leave
    }

    pub fn install(&mut self, trace: &Trace, guards: &Guards) -> Option<()> {
        let links = self.links;
        let code = self
            .compiler
            .compile(signature(CallConv::Tail), |function| region::write(function, trace, links, guards))?;
        self.shared[trace.start().index()] = code.expose_provenance() as u64;
        self.made += 1;
        Some(())
    }

    pub fn remove(&mut self, site: Site) {
        self.shared[site.index()] = self.links.leave;
    }

    /// Runs from `site`, which is where the core is. No trace begins after the cycle `deadline`.
    pub fn run(&mut self, core: &mut Core, site: Site, deadline: Cycles) {
        let slot = |pointer| usize::from(Operand::Pointer(pointer).code());
        let is_within_stack = |&pointer: &Pointer| core.file[slot(pointer)].0 <= Place::Pointer(pointer).mask();
        assert!(Pointer::ALL.iter().all(is_within_stack) && core.memory.size() == self.memory_size());
        let (filled, sp) = (Meter::filled(deadline - core.cycles), core.file[slot(Pointer::Sp)].0);
        core.port.address |= operation_tag(core.port.operation);
        let (cells, written_pages) = core.memory.parts_mut();
        assert_eq!(cells.len(), Memory::MAX_CELLS);
        let cells = cells.as_mut_ptr();
        self.shared[WRITTEN_PAGES] = written_pages.as_mut_ptr().expose_provenance() as u64;

        // SAFETY: the table holds only functions of this module, which lives as long as `self`. They index the table by
        // a masked microaddress, the stack by a masked address or a pointer that was checked above, and the cells by a
        // datum. They write a cell, and its page's flag, only below the size that was checked above. In the core they
        // touch only words, and the carry, which they set to 0 or 1.
        let meter = unsafe { (self.enter)(core, filled.0, sp, cells, site.index() as u32, self.shared[site.index()]) };

        Meter(meter).settle(filled, core);
        let (end, noted) = (Site::from_index(self.shared[LAST_SITE] as usize), Word(core.port.address));
        core.file[slot(Pointer::Sp)] = Word(self.shared[LAST_SP] as u32);
        core.address = end.address;
        core.port.address = noted.datum();
        if let Some(busy) = end.busy {
            let (ready, operation) =
                (core.cycles + Cycles(busy.cycles_left.into()), OPERATIONS[usize::from(noted.tag().0)]);
            core.port = Port { ready, address: noted.datum(), operation, mgr: busy.mgr };
        }
    }
}

/// A translation's: the core, the meter, `sp`, the cells and the site's index.
fn signature(convention: CallConv) -> Signature {
    let params = [I64, I64, I32, I64, I32].map(AbiParam::new).into();
    Signature { params, returns: vec![AbiParam::new(I64)], call_conv: convention }
}

/// Starts a function of one block, and gives its parameters.
fn begin(function: &mut Function) -> (FuncCursor<'_>, Vec<Value>) {
    let (block, parameters) = (function.dfg.make_block(), function.signature.params.clone());
    let given =
        parameters.iter().map(|parameter| function.dfg.append_block_param(block, parameter.value_type)).collect();
    let mut cursor = FuncCursor::new(function);
    cursor.insert_block(block);
    (cursor, given)
}

struct Compiler {
    module: ManuallyDrop<JITModule>,
    context: Context,
}

impl Compiler {
    fn new() -> Option<Compiler> {
        // Translations take a pointer to have 64 bits, and a cell's car to come first in the host's memory.
        cfg!(all(target_pointer_width = "64", target_endian = "little")).then_some(())?;
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        // Optimising would cost more time than it saves. Tail calls need the frame pointer.
        let choices = [
            ("opt_level", "none"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            ("enable_verifier", verify),
        ];
        choices.into_iter().try_for_each(|(name, value)| flags.set(name, value)).ok()?;
        let host = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let module = JITModule::new(JITBuilder::with_isa(host, default_libcall_names()));
        Some(Compiler { context: module.make_context(), module: ManuallyDrop::new(module) })
    }

    fn compile(&mut self, signature: Signature, write: impl FnOnce(&mut Function)) -> Option<*const u8> {
        let name = self.module.declare_anonymous_function(&signature).ok()?;
        self.module.clear_context(&mut self.context);
        self.context.func.signature = signature;
        write(&mut self.context.func);
        self.module.define_function(name, &mut self.context).ok()?;
        self.module.finalize_definitions().ok()?;
        Some(self.module.get_finalized_function(name))
    }
}

impl Drop for Compiler {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and nor are its functions, which only the `Native` that owns it knows.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}
