//! Which code ran, where, and at whose word.

use std::ffi::OsString;
use std::path::Path;
use std::sync::{LazyLock, OnceLock};

use serde::{Deserialize, Serialize};
use sysinfo::{CpuRefreshKind, System};

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");
/// A hash of lowrank's sources and of its dependencies' versions.
pub(crate) const CODE: &str = env!("LOWRANK_CODE");
/// `release` or `debug`.
pub(crate) const PROFILE: &str = env!("LOWRANK_PROFILE");
/// Empty if the sources were not in git.
pub(crate) const COMMIT: &str = env!("LOWRANK_COMMIT");

/// What rounding errors can depend on. Two equal machines give the same bits.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct Machine {
    pub cpu: String,
    /// Matrix products are blocked to fit them.
    pub caches: String,
    pub simd: String,
    /// It brings the functions `exp` and `ln`.
    pub system: String,
    pub compiler: String,
    pub target: String,
    pub profile: String,
}

impl Machine {
    pub(crate) fn this() -> &'static Self {
        static THIS: LazyLock<Machine> = LazyLock::new(|| {
            let mut system = System::new();
            system.refresh_cpu_list(CpuRefreshKind::nothing());
            let cache = |index| {
                let path = format!("/sys/devices/system/cpu/cpu0/cache/index{index}/size");
                Some(std::fs::read_to_string(path).ok()?.trim().to_owned())
            };
            Machine {
                cpu: system.cpus().first().map_or("unknown", |cpu| cpu.brand().trim()).into(),
                caches: (0..8).map_while(cache).collect::<Vec<_>>().join(" "),
                simd: simd(),
                system: System::long_os_version().unwrap_or_default(),
                compiler: env!("LOWRANK_COMPILER").into(),
                target: env!("LOWRANK_TARGET").into(),
                profile: PROFILE.into(),
            }
        });
        &THIS
    }
}

/// The instructions of our kernels, and the wider ones that faer's products may take.
fn simd() -> String {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512f") {
        return format!("{}, avx512", lowrank_solver::simd_level());
    }
    lowrank_solver::simd_level().into()
}

/// A machine, and how its cores were shared.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct Worker {
    #[serde(flatten)]
    pub machine: Machine,
    pub jobs: usize,
    pub threads: usize,
}

/// A hash of the running program. It stands for code that was added from outside this crate.
pub(crate) fn program() -> &'static str {
    static HASH: LazyLock<String> = LazyLock::new(|| {
        // A program that cannot be read is like no other, so none of its runs is reused.
        let hash = std::env::current_exe().and_then(|path| hash_file(&path));
        hash.unwrap_or_else(|_| format!("{:?}", std::time::SystemTime::now()))
    });
    &HASH
}

/// The BLAKE3 hash of a file, as `b3sum` prints it.
pub(crate) fn hash_file(path: &Path) -> std::io::Result<String> {
    let mut hasher = blake3::Hasher::new();
    Ok(hasher.update_reader(std::fs::File::open(path)?)?.finalize().to_string())
}

/// A short hash of everything that `parts` prints. Floats print in full.
pub(crate) fn digest(parts: &impl std::fmt::Debug) -> String {
    blake3::hash(format!("{parts:?}").as_bytes()).to_hex()[..32].to_owned()
}

/// How the command was called.
pub(crate) struct Invocation {
    /// Its name, and then its arguments.
    pub words: Vec<OsString>,
    /// What starts it again, if that is not the running executable alone.
    pub launcher: Option<Vec<OsString>>,
}

static INVOCATION: OnceLock<Invocation> = OnceLock::new();

impl Invocation {
    pub(crate) fn set(self) {
        let _ = INVOCATION.set(self);
    }

    pub(crate) fn this() -> &'static Self {
        INVOCATION.get_or_init(|| Self { words: std::env::args_os().collect(), launcher: None })
    }
}

/// The words that start this program again.
pub(crate) fn launcher() -> std::io::Result<Vec<OsString>> {
    let given = Invocation::this().launcher.clone();
    given.map_or_else(|| Ok(vec![std::env::current_exe()?.into()]), Ok)
}

/// The command line, fit to paste into a shell.
pub(crate) fn command() -> String {
    let arguments = Invocation::this().words.iter().skip(1).map(|word| word.to_string_lossy());
    let words: Vec<_> = [program_name().into()].into_iter().chain(arguments).collect();
    shlex::try_join(words.iter().map(AsRef::as_ref)).unwrap_or_default()
}

/// `lowrank`, or the name of a user's program that extends it.
pub(crate) fn program_name() -> String {
    let name = Invocation::this().words.first().and_then(|program| Path::new(program).file_stem());
    name.map_or("lowrank".into(), |name| name.to_string_lossy().into())
}
