//! A table of text, set for the terminal, Markdown or LaTeX.

pub(super) struct Sheet {
    pub title: Option<String>,
    /// One or more rows.
    pub header: Vec<Vec<String>>,
    pub body: Vec<Vec<String>>,
    pub notes: Vec<String>,
}

impl Sheet {
    pub(super) fn terminal(&self) -> String {
        let rows = || self.header.iter().chain(&self.body);
        let width =
            |column: usize| rows().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.header[0].len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let cells =
                row.iter().zip(&widths).map(|(cell, width)| format!("{:>width$}", one_line(cell)));
            cells.collect::<Vec<_>>().join("  ")
        };
        lines(self.title.iter().cloned().chain(rows().map(line)).chain(self.notes.iter().cloned()))
    }

    pub(super) fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
        // Markdown has a single header row.
        let stacked = |column: usize| {
            let parts = self.header.iter().map(|row| markdown(&row[column]));
            parts.collect::<Vec<_>>().join(" ").trim().to_owned()
        };
        let columns = self.header[0].len();
        let title = self.title.iter().map(|title| format!("**{}**\n", markdown(title)));
        let header =
            [line((0..columns).map(stacked).collect()), line(vec!["---:".into(); columns])];
        let body =
            self.body.iter().map(|row| line(row.iter().map(|cell| markdown(cell)).collect()));
        let notes = self.notes.iter().map(|note| format!("\n{}", markdown(note)));
        lines(title.chain(header).chain(body).chain(notes))
    }

    /// A `tabular` that needs no package.
    pub(super) fn latex(&self) -> String {
        let columns = self.header[0].len();
        let line = |row: &Vec<String>| {
            // The braces stop a leading `[` or `*` from becoming an argument of the `\\` before.
            format!(
                "{{}}{} \\\\",
                row.iter().map(|cell| latex(cell)).collect::<Vec<_>>().join(" & ")
            )
        };
        let title = self
            .title
            .iter()
            .map(|t| format!("\\multicolumn{{{columns}}}{{l}}{{{}}} \\\\", latex(t)));
        let rule = || ["\\hline".to_owned()];
        let begin = [format!("\\begin{{tabular}}{{{}}}", "r".repeat(columns))];
        let header = rule().into_iter().chain(self.header.iter().map(line)).chain(rule());
        let body = self.body.iter().map(line).chain(rule());
        let notes = self.notes.iter().map(|note| format!("\n{}", latex(note)));
        lines(
            begin
                .into_iter()
                .chain(title)
                .chain(header)
                .chain(body)
                .chain(["\\end{tabular}".into()])
                .chain(notes),
        )
    }
}

fn lines(lines: impl Iterator<Item = String>) -> String {
    lines.map(|line| line + "\n").collect()
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn markdown(text: &str) -> String {
    let escape = |c| match c {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '$' | '~' => format!("\\{c}"),
        c => c.to_string(),
    };
    one_line(text).chars().map(escape).collect()
}

fn latex(text: &str) -> String {
    let escape = |c| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        c => match "<>|−≤≠²αβΔΣ∇✓✗".chars().position(|symbol| symbol == c) {
            Some(index) => format!("\\ensuremath{{{}}}", MATH[index]),
            None => c.to_string(),
        },
    };
    const MATH: [&str; 14] = [
        "<", ">", "|", "-", "\\le", "\\ne", "^2", "\\alpha", "\\beta", "\\Delta", "\\sum",
        "\\nabla", "\\surd", "\\times",
    ];
    let escaped: String = one_line(text).chars().map(escape).collect();
    ["line", "proj", "pgd"].iter().fold(escaped, |text, index| {
        text.replace(&format!("N\\_{index}"), &format!("$N_\\mathrm{{{index}}}$"))
    })
}
