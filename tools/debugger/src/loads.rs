//! Keeping a watch true while the machine loads its control store.
//!
//! The words to watch are worked out from the store as it is when a slice begins, so a load ends the slice. But loads
//! come by the hundred. So the next slice watches every word that can be loaded, and runs on through them.

use elis_emulator::{AddressSet, ControlStore, Cycle, Destination, Machine};
use elis_inspect::Layout;

/// The store as it was when a slice began.
pub(crate) struct Loads {
    store: ControlStore,
    ends_slice: bool,
}

impl Loads {
    /// `is_heeded` if what is sought may be at a loaded word, and `were_loading` if the last slice loaded any.
    pub fn watch(
        layout: &Layout<'_>,
        machine: &Machine,
        is_heeded: bool,
        were_loading: bool,
        watched: &mut AddressSet,
    ) -> Loads {
        // What has been compiled cannot be read during a collection.
        let is_broad =
            is_heeded && (were_loading || layout.has_compiled(machine) && layout.view(machine).phase().is_some());
        if is_broad {
            layout.loadable_words().for_each(|word| watched.insert(word));
        }
        Loads { store: machine.control_store().clone(), ends_slice: is_heeded && !is_broad }
    }

    pub fn have_come(&self, machine: &Machine) -> bool {
        *machine.control_store() != self.store
    }

    /// Whether the slice must end after this cycle.
    pub fn end_slice(&self, machine: &Machine, cycle: Option<&Cycle>) -> bool {
        let is_command = cycle.is_some_and(|cycle| cycle.instruction.transfer.destination() == Destination::Command);
        self.ends_slice && is_command && self.have_come(machine)
    }
}
