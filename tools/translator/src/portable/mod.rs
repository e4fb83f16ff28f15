//! Native code for any host that Cranelift serves. Cranelift is slow, so every trace is a root and none is extended.
//! Each is a function, and they go to each other by tail calls through a table.
#![allow(unsafe_code)]

mod compiler;
mod lower;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::CallConv;
use elis_emulator::{Core, Guards, Memory};

use crate::meter::Meter;
use crate::site::Site;
use crate::slots;
use crate::trace::{Entry, Trace};
use crate::words::Setting;
use compiler::{Compiler, begin};

/// Outdated code is freed only with all the rest, once there have been this many translations.
const MOST_TRANSLATIONS: usize = 4096;

/// The host's words that native code reaches by their addresses: the table of sites, and then these.
const PAGES: usize = Site::COUNT;
const LAST_SP: usize = Site::COUNT + 1;
const LAST_SITE: usize = Site::COUNT + 2;

/// Takes a translation's arguments and then the translation, and returns the meter.
type Enter = unsafe extern "C" fn(*mut Core, i64, u32, *mut u64, u32, u64) -> i64;

/// Translations for machines with one size of memory.
pub struct Native {
    compiler: Compiler,
    setting: Setting,
    /// Never resized, so that its address holds.
    shared: Vec<u64>,
    table: i64,
    /// The function for a site that has no translation.
    leave: u64,
    enter: Enter,
    made: usize,
}

impl Native {
    pub const PATIENCE: u32 = 30_000;

    /// Only `sp` is pinned. `None` on a host that cannot run translations.
    pub fn new(memory_size: usize, guards: &Guards, _favourites: &[u8], _patience: u32) -> Option<Native> {
        let mut compiler = Compiler::new()?;
        let mut shared = vec![0; LAST_SITE + 1];
        let table = shared.as_mut_ptr().expose_provenance() as i64;
        let leave = compiler.compile(signature(CallConv::Tail), |function| {
            let (mut cursor, given) = begin(function);
            for (index, value) in [(LAST_SP, given[2]), (LAST_SITE, given[4])] {
                let (table, value) = (cursor.ins().iconst(I64, table), cursor.ins().uextend(I64, value));
                cursor.ins().store(MemFlagsData::trusted(), value, table, 8 * index as i32);
            }
            cursor.ins().return_(&[given[1]]);
        })?;
        let mut outer = signature(compiler.convention());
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
        let setting = Setting { guards: guards.clone(), memory_size, pins: vec![(slots::SP, 0)] };
        Some(Native { compiler, setting, shared, table, leave, enter, made: 0 })
    }

    pub fn is_full(&self) -> bool {
        self.made >= MOST_TRANSLATIONS
    }

    pub fn has(&self, site: Site) -> bool {
        self.shared[site.index()] != self.leave
    }

    /// Gives the slots that the trace reads.
    pub fn install(&mut self, entry: Entry, trace: &Trace) -> u64 {
        let site = entry.site;
        let (fragment, links) = (self.setting.root(site, trace, true), (self.table, self.leave as i64));
        let write = |function: &mut _| lower::write(function, &self.setting, &fragment, site, links);
        let code = self.compiler.compile(signature(CallConv::Tail), write);
        self.shared[site.index()] = code.map_or(self.leave, |code| code.expose_provenance() as u64);
        self.made += 1;
        fragment.inputs
    }

    pub fn remove(&mut self, entry: Entry) {
        self.shared[entry.site.index()] = self.leave;
    }

    /// Runs a packed core from the root at `site`, and gives the site that it ends at.
    pub fn run(&mut self, core: &mut Core, site: Site, meter: &mut Meter) -> (Site, Option<Entry>) {
        assert_eq!(core.memory.size(), self.setting.memory_size);
        let (sp, (cells, pages)) = (core.file[usize::from(slots::SP)].0, core.memory.parts_mut());
        assert_eq!(cells.len(), Memory::MAX_CELLS);
        let cells = cells.as_mut_ptr();
        self.shared[PAGES] = pages.as_mut_ptr().expose_provenance() as u64;

        // SAFETY: the table holds only functions of this module, which lives as long as `self`. They index the table by
        // a masked microaddress, the stack by a masked address or a pointer, and the cells by a datum. They write a
        // cell, and its page's flag, only below the size that was checked above. In the core they touch only words.
        meter.0 = unsafe { (self.enter)(core, meter.0, sp, cells, site.index() as u32, self.shared[site.index()]) };

        core.file[usize::from(slots::SP)].0 = self.shared[LAST_SP] as u32;
        (Site::from_index(self.shared[LAST_SITE] as usize), None)
    }
}

/// A translation's: the core, the meter, `sp`, the cells and the site's index.
fn signature(convention: CallConv) -> Signature {
    let params = [I64, I64, I32, I64, I32].map(AbiParam::new).into();
    Signature { params, returns: vec![AbiParam::new(I64)], call_conv: convention }
}
