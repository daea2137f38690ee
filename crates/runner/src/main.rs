//! The `lowrank` command.

fn main() -> std::process::ExitCode {
    lowrank::main(&lowrank::Registry::builtin())
}
