//! The `lowrank` command with one more method and one more problem. Both get sweeps, counts,
//! resuming, figures, `list`, the schema and Slurm.

mod heavy_ball;
mod poisson;

fn main() -> std::process::ExitCode {
    let mut registry = lowrank::Registry::builtin();
    registry.method("heavy-ball", "projected gradient descent with momentum", heavy_ball::new);
    registry.problem("poisson", "a matrix of log-rates, from counts", poisson::family);
    lowrank::main(&registry)
}
