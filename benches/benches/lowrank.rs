//! Every workload under criterion, on one thread.

use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};
use lowrank_benches::{on_one_thread, workloads};

fn main() {
    on_one_thread(|| {
        let mut criterion = Criterion::default()
            .sample_size(20)
            .nresamples(10_000)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(2))
            .configure_from_args();
        for members in workloads().chunk_by(|a, b| a.group == b.group) {
            let mut group = criterion.benchmark_group(members[0].group);
            group.sampling_mode(SamplingMode::Flat);
            for workload in members {
                // Set up on first use, so that a filtered run builds only what it times.
                let mut timer = None;
                group.throughput(Throughput::Elements(workload.entries));
                group.bench_function(&workload.name, |bencher| {
                    let timer = timer.get_or_insert_with(&workload.prepare);
                    bencher.iter_custom(|times| (0..times).map(|_| timer()).sum());
                });
            }
            group.finish();
        }
        criterion.final_summary();
    });
}
