//! Our side of the comparison with peers. It answers one request on each line of its input:
//!
//! - `time GROUP/NAME SECONDS` prints the workload's median time over about that long.
//! - `export SIZE RANK COND SEED PATH` writes a recovery instance as little-endian doubles: a
//!   (row, column, value) triple for each entry, then the factors U·Σ and V of the hidden matrix.

use std::collections::HashMap;
use std::error::Error;
use std::time::Instant;

use lowrank_benches::{Recovery, Timer, on_one_thread, workloads};
use lowrank_solver::Block;

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Outcome<()> {
    on_one_thread(|| {
        let mut timers: HashMap<String, Timer> = HashMap::new();
        for line in std::io::stdin().lines() {
            let line = line?;
            match line.splitn(6, ' ').collect::<Vec<_>>()[..] {
                ["time", name, seconds] => {
                    let workload =
                        workloads().into_iter().find(|w| format!("{}/{}", w.group, w.name) == name);
                    let prepare = workload.ok_or(format!("no workload is called {name}"))?.prepare;
                    println!(
                        "{}",
                        median(timers.entry(name.into()).or_insert_with(prepare), seconds.parse()?)
                    );
                }
                ["export", size, rank, cond, seed, path] => {
                    let (size, rank) = (size.parse()?, rank.parse()?);
                    let recovery =
                        Recovery { size, rank, cond: cond.parse()?, seed: seed.parse()? };
                    std::fs::write(path, export(&recovery)?)?;
                    println!("{}", recovery.entries());
                }
                _ => return Err(format!("cannot understand `{line}`").into()),
            }
        }
        Ok(())
    })
}

fn median(timer: &mut Timer, seconds: f64) -> f64 {
    let began = Instant::now();
    let mut times = vec![timer()];
    while began.elapsed().as_secs_f64() < seconds {
        times.push(timer());
    }
    times.sort();
    times[times.len() / 2].as_secs_f64()
}

fn export(recovery: &Recovery) -> Outcome<Vec<u8>> {
    let (observed, truth) = (recovery.observed(), recovery.planted().truth(recovery.seed)?);
    let by_rows =
        |block: &Block| (0..block.rows()).flat_map(|i| block.row(i).to_vec()).collect::<Vec<_>>();
    let entries = observed.entries().flat_map(|(i, j, value)| [i as f64, j as f64, value]);
    let factors = truth.with_factors(|x| [by_rows(x.left()), by_rows(x.right())].concat());
    Ok(entries.chain(factors).flat_map(f64::to_le_bytes).collect())
}
