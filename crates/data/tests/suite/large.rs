//! Texts that are large enough for threads to share.

use lowrank_data::{Data, FileError};

use crate::files::{entries, names, read};

const LINES: usize = 120_000;
const ITEMS: usize = 300;

/// Entry `k` of a full matrix, in an order that scatters the rows over the file.
fn entry(k: usize) -> (usize, usize, f64) {
    let cell = k * 7919 % LINES;
    (cell / ITEMS, cell % ITEMS, cell as f64 / 4.0)
}

/// Its lines, as `line` makes them from each number and entry. The ids have six to eight bytes.
fn text(line: impl Fn(usize, String) -> String) -> String {
    let lines = (0..LINES).map(|k| {
        let (i, j, x) = entry(k);
        line(k, format!("users{i},{j},{x}"))
    });
    lines.collect()
}

fn on_threads(threads: usize, text: &str) -> Result<Data, FileError> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| read("data", text, "{}"))
}

#[test]
fn every_entry_arrives_whatever_stands_around_and_between_the_lines() {
    let plain = text(|_, line| line + "\r\n");
    // Up to its first break, such a record looks like a blank line.
    let after_blanks = |_, line: String| format!("\"{:99}\n{}\n", "", line.replacen(',', "\",", 1));
    let files = [
        format!("user,item,rating\n{plain}"),
        format!("Ratings of May\n\nuser,item,rating\n,,(stars)\n{plain}\nSource: a survey\n"),
        // Nearly every line break lies between quotes.
        format!("user,item,rating,note\n{}", text(|_, line| line + ",\"a remark\n\n\n\nends\"\n")),
        format!("user,item,rating\n{}", text(after_blanks)),
    ];
    let mut expected: Vec<_> = (0..LINES).map(entry).collect();
    expected.sort_by_key(|&(i, j, _)| (i, j));
    for (file, threads) in files.iter().flat_map(|file| [(file, 1), (file, 3)]) {
        let data = on_threads(threads, file).unwrap();
        assert!(names(&data.rows).into_iter().eq((0..LINES / ITEMS).map(|i| format!("users{i}"))));
        assert!(entries(data) == expected);
    }
}

#[test]
fn the_first_fault_is_named_with_its_line() {
    for (fault, cause) in [("a,1,x7", "`x7`"), ("a,,1", "is missing"), ("a,1,\"2", "not closed")] {
        let spoiled = |k, line| match k {
            70_000 => format!("{fault}\n"),
            110_000 => "b,2,y\n".into(),
            _ => line + "\n",
        };
        let error = on_threads(3, &format!("user,item,rating\n{}", text(spoiled))).unwrap_err();
        assert!(error.line == Some(70_002) && error.message.contains(cause), "{error}");
    }
}

#[test]
fn gaps_and_limits_are_counted_over_the_whole_file() {
    let spoiled = |k, line| match k {
        50_000 | 100_000 => format!("a,{k},<0.5\n"),
        10 => "b,1,NA\n".into(),
        _ => line + "\n",
    };
    let data = on_threads(3, &format!("user,item,rating\n{}", text(spoiled))).unwrap();
    assert!(data.understood.ends_with("3 lines have no value"), "{}", data.understood);
    let limits = "`<0.5` on line 50002, is read as a gap (2 in all)";
    assert!(data.warnings.iter().any(|text| text.contains(limits)), "{:?}", data.warnings);
}
