//! What fits in this machine.

use std::sync::LazyLock;

use sysinfo::System;

/// A request for more memory than the machine has.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("this needs about {:.1} GB of memory, and the machine has {:.1} GB", .needed / 1e9, .limit / 1e9)]
pub struct TooLarge {
    needed: f64,
    limit: f64,
}

/// Refuses `bytes` that cannot fit. A failed allocation would end the process without a word.
///
/// # Errors
/// If they exceed the memory of the machine, or of the container.
pub fn check_memory(bytes: f64) -> Result<(), TooLarge> {
    static LIMIT: LazyLock<f64> = LazyLock::new(|| {
        let mut system = System::new();
        system.refresh_memory();
        let limit =
            system.cgroup_limits().map_or(system.total_memory(), |cgroup| cgroup.total_memory);
        // Zero means that the platform does not say.
        if limit == 0 { 1e13 } else { limit as f64 }
    });
    (bytes <= *LIMIT).then_some(()).ok_or(TooLarge { needed: bytes, limit: *LIMIT })
}
