//! `README.md`: the report as a git host shows it.

use super::page::{Page, SIGNATURE};
use super::sheet::{Sheet, markdown as text, one_line};

/// A table of more rows is folded away.
const SHORT_TABLE: usize = 12;

/// Each page comes with the way to its files.
pub(super) fn render(pages: &[(String, &Page)]) -> String {
    let mut blocks = vec![SIGNATURE.to_owned()];
    if pages.len() > 1 {
        blocks.push("# Results".into());
        let item = |(way, page): &(String, &Page)| {
            let (gist, name) = (paragraph(page.gist()), text(&page.name));
            format!("- {gist} ([{name}]({}): {})\n", link(way), page.record())
        };
        for topic in pages.chunk_by(|a, b| a.1.topic == b.1.topic) {
            blocks.extend(
                topic[0].1.topic.iter().map(|heading| format!("**{}**", text(heading.trim()))),
            );
            blocks.push(topic.iter().map(item).collect());
        }
    }
    for (way, page) in pages {
        blocks.push(format!("{} {}", if pages.len() > 1 { "##" } else { "#" }, text(&page.name)));
        blocks.extend(experiment(way, page));
    }
    let blocks = blocks.iter().map(|block| block.trim_end()).filter(|block| !block.is_empty());
    blocks.collect::<Vec<_>>().join("\n\n") + "\n"
}

fn experiment(way: &str, page: &Page) -> Vec<String> {
    let mut blocks: Vec<String> =
        page.description.iter().chain(&page.finding).map(|words| paragraph(words)).collect();
    blocks.extend(page.notes.iter().map(|note| format!("> {}", text(note))));
    blocks
        .push(page.claims.iter().map(|claim| format!("- {}\n", text(&claim.in_words()))).collect());
    blocks.extend(
        page.failed_runs.iter().map(|sheet| format!("**Failed runs**\n\n{}", sheet.markdown())),
    );
    let setting =
        page.setting.iter().map(|(name, fact)| format!("*{}:* {}.", text(name), text(fact)));
    blocks.push(setting.collect::<Vec<_>>().join(" "));
    for name in &page.figures {
        blocks.push(format!("![{}]({})", text(name), link(&format!("{way}{name}.png"))));
        blocks.extend(page.captions.get(name).map(|caption| paragraph(caption)));
    }
    for (name, sheets) in &page.tables {
        let table = sheets.iter().map(Sheet::markdown).collect::<Vec<_>>().join("\n");
        let is_short = sheets.iter().map(|sheet| sheet.body.len()).sum::<usize>() <= SHORT_TABLE;
        blocks.push(if is_short { table } else { folded(&format!("Table: {name}"), &table) });
    }
    let facts =
        page.provenance.iter().map(|(name, fact)| format!("- {}: {}\n", text(name), text(fact)));
    let command = format!("    {}\n\n", one_line(&page.command));
    blocks.push(folded("Command and provenance", &(command + &facts.collect::<String>())));
    blocks
}

/// Text that does not begin a heading or a list, whatever it begins with.
fn paragraph(words: &str) -> String {
    let words = text(words.trim());
    let (digits, rest) =
        words.split_at(words.find(|c: char| !c.is_ascii_digit()).unwrap_or(words.len()));
    let escape = if rest.starts_with(['#', '-', '+', '=', '.', ')']) { "\\" } else { "" };
    format!("{digits}{escape}{rest}")
}

fn folded(summary: &str, body: &str) -> String {
    let summary = maud::html! { summary { (summary) } }.into_string();
    format!("<details>{summary}\n\n{body}\n</details>")
}

/// A relative path as a URL.
pub(super) fn link(path: &str) -> String {
    let byte = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_./".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.bytes().map(byte).collect()
}
