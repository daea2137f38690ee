//! What fits in this machine.

use std::sync::LazyLock;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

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
/// If they exceed the memory of the machine, the container or the job.
pub fn check_memory(bytes: f64) -> Result<(), TooLarge> {
    static LIMIT: LazyLock<f64> = LazyLock::new(|| {
        let mut system = System::new();
        system.refresh_memory();
        // A scheduler such as Slurm confines a job to a group of its own.
        let own = sysinfo::get_current_pid().ok().and_then(|pid| {
            let only = ProcessesToUpdate::Some(&[pid]);
            system.refresh_processes_specifics(only, false, ProcessRefreshKind::nothing());
            system.process(pid)?.cgroup_limits()
        });
        let groups = own.into_iter().chain(system.cgroup_limits());
        let limit = groups.map(|group| group.total_memory).min().unwrap_or(system.total_memory());
        // Zero means that the platform does not say.
        if limit == 0 { 1e13 } else { limit as f64 }
    });
    (bytes <= *LIMIT).then_some(()).ok_or(TooLarge { needed: bytes, limit: *LIMIT })
}
