//! Cranelift, set up for translations.
#![allow(unsafe_code)]

use std::mem::ManuallyDrop;

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

/// Starts a function, and gives its parameters.
pub fn begin(function: &mut Function) -> (FuncCursor<'_>, Vec<Value>) {
    let (block, parameters) = (function.dfg.make_block(), function.signature.params.clone());
    let given =
        parameters.iter().map(|parameter| function.dfg.append_block_param(block, parameter.value_type)).collect();
    let mut cursor = FuncCursor::new(function);
    cursor.insert_block(block);
    (cursor, given)
}

pub struct Compiler {
    module: ManuallyDrop<JITModule>,
    context: Context,
}

impl Compiler {
    pub fn new() -> Option<Compiler> {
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

    /// The calling convention of the host's own functions.
    pub fn convention(&self) -> CallConv {
        self.module.isa().default_call_conv()
    }

    pub fn compile(&mut self, signature: Signature, write: impl FnOnce(&mut Function)) -> Option<*const u8> {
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
