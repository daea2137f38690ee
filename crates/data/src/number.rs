//! Numbers and gaps as people write them.

use std::sync::Arc;

use crate::fault::{Fault, excerpt, expected};
use crate::grid::{Mark, Record, Remarks};
use crate::id::{canonical, is_integer};
use crate::options::{Decimal, ReadOptions};

/// Beside an empty field, these mark a gap in any letter case.
#[rustfmt::skip]
const MISSING: [&str; 21] = [
    "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nan", "-nan", "nat", "null", "none", "\\n",
    "missing", "<missing>", "?", ".", "..", "-", "--", "–", "—",
];
/// Besides the decimal mark that is not in use, these may separate thousands.
const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];
pub(crate) const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];

/// What a field holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Class {
    Gap,
    Whole,
    Fraction,
    /// `True` or `False`.
    Truth,
    /// A number with a sign of percent or of a currency, or a negative one as accounts write it.
    Dressed,
    /// A bound such as `<0.5`, where a value was too small or too large to measure.
    Limit,
    Word,
}

/// The number under either decimal mark, for telling numbers from words.
pub(crate) fn read(text: &str) -> Option<f64> {
    parse(text, Decimal::Point).or_else(|| parse(text, Decimal::Comma))
}

pub(crate) fn parse(text: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    if !text.bytes().any(|byte| byte.is_ascii_digit()) {
        // Words such as `inf` are numbers here only so that they can be refused by name.
        return text.parse().ok().filter(|x: &f64| x.is_infinite());
    }
    if let (Ok(plain), false) = (text.parse(), text.bytes().any(|byte| byte == other as u8)) {
        return Some(plain);
    }
    if text.starts_with(char::is_alphabetic) {
        return None;
    }
    let text = text.replace('−', "-");
    let (whole, fraction) = text.split_once(mark).unwrap_or((&text, ""));
    let mut groups = whole.split(|c| c == other || SPACERS.contains(&c));
    let (first, rest) = (groups.next()?, groups.collect::<Vec<_>>());
    let leading = first.trim_start_matches(['-', '+']);
    let grouped = (1..=3).contains(&leading.len())
        && !leading.starts_with('0')
        && rest.iter().all(|g| g.len() == 3);
    let point = if text.contains(mark) { "." } else { "" };
    (rest.is_empty() || grouped)
        .then(|| format!("{first}{}{point}{fraction}", rest.concat()).parse().ok())?
}

fn truth(text: &str) -> Option<f64> {
    ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(text)).map(|x| x as f64)
}

/// What may stand around the digits of a number.
#[derive(Clone, Copy, PartialEq)]
enum Dress {
    Percent,
    Currency,
    Debit,
}

/// The digits of `12%`, `-$5`, `(1.21)` or `1.21-`, with their sign.
fn undressed(text: &str) -> Option<(String, Dress)> {
    let (text, is_debit) = debit(text);
    let (digits, dress) = match (text.strip_suffix('%'), text.split_once(CURRENCIES)) {
        (Some(digits), _) => (digits.trim_end().into(), Dress::Percent),
        (None, Some((before, after))) if ["", "-", "−"].contains(&before) || after.is_empty() => {
            (format!("{}{}", before.trim(), after.trim()), Dress::Currency)
        }
        _ => is_debit.then(|| (text.to_owned(), Dress::Debit))?,
    };
    let (digits, is_inner_debit) = debit(&digits);
    Some((format!("{}{digits}", if is_debit || is_inner_debit { "-" } else { "" }), dress))
}

/// A text without the brackets or the last minus that make it negative in accounts, and whether
/// it had them.
fn debit(text: &str) -> (&str, bool) {
    let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let inner = inner.or_else(|| text.strip_suffix(['-', '−']));
    let inner = inner.filter(|inner| inner.contains(|c: char| c.is_ascii_digit()));
    inner.map_or((text, false), |inner| (inner.trim(), true))
}

/// Whether this is the number of a column or of a footnote, such as `(2)`.
pub(crate) fn is_reference(text: &str) -> bool {
    text.starts_with('(') && text.len() < 5 && is_integer(debit(text).0)
}

fn is_limit(text: &str) -> bool {
    let bound = text.strip_prefix(['<', '>', '≤', '≥']).map(|b| b.trim_start_matches(['=', ' ']));
    bound.is_some_and(|bound| {
        read(bound).is_some() || ["lod", "loq", "dl", "mdl"].contains(&&*bound.to_lowercase())
    })
}

/// Reads the values of one file.
#[derive(Clone)]
pub(crate) struct Numbers<'a> {
    markers: Vec<&'a str>,
    is_marker: Option<Arc<dyn Fn(f64) -> bool + Send + Sync>>,
    pub decimal: Decimal,
    /// The first number in each [`Dress`], and the first limit, each with its line.
    seen: [Option<(usize, String)>; 4],
    limits: usize,
}

impl<'a> Numbers<'a> {
    pub(crate) fn new(options: &'a ReadOptions) -> Self {
        Self {
            markers: options.markers().collect(),
            is_marker: options.marker().map(|is_marker| Arc::new(is_marker) as _),
            decimal: options.decimal.unwrap_or(Decimal::Point),
            seen: Default::default(),
            limits: 0,
        }
    }

    pub(crate) fn is_missing(&self, text: &str) -> bool {
        text.is_empty()
            || self.markers.contains(&text)
            || self.is_marker.as_ref().is_some_and(|is_marker| read(text).is_some_and(&**is_marker))
            || (!text.ends_with(|c: char| c.is_ascii_digit())
                && MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)))
    }

    pub(crate) fn class(&self, text: &str) -> Class {
        match text {
            _ if self.is_missing(text) => Class::Gap,
            _ if is_integer(canonical(text)) => Class::Whole,
            _ if read(text).is_some() => Class::Fraction,
            _ if truth(text).is_some() => Class::Truth,
            _ if undressed(text).is_some_and(|(bare, _)| read(&bare).is_some()) => Class::Dressed,
            _ if is_limit(text) => Class::Limit,
            _ => Class::Word,
        }
    }

    /// Learns the decimal mark from these `columns` of the `records`.
    pub(crate) fn learn<'g>(
        &mut self,
        records: impl Iterator<Item = Record<'g>>,
        columns: &[usize],
        separator: &str,
        remarks: &mut Remarks,
    ) -> Result<(), Fault> {
        // The first number with a comma, and with a point, that either mark would explain.
        let (mut comma, mut point) = (None, None);
        // For each column: a number such as 1.200, and a whole number of up to three digits.
        let mut signs = vec![(false, false); columns.len()];
        let (mut has_hundreds, mut has_ungrouped) = (false, false);
        for record in records {
            for (&column, (padded, small)) in columns.iter().zip(&mut signs) {
                let text = record.get(column);
                if record.mark(column) == Mark::Number || self.is_missing(text) {
                    continue;
                }
                if !text.contains([',', '.']) {
                    let digits =
                        if is_integer(text) { text.trim_start_matches('-').len() } else { 0 };
                    *small |= (1..=3).contains(&digits) && text != "0";
                    has_hundreds |= digits == 3;
                    has_ungrouped |= digits > 3;
                    continue;
                }
                let bare = undressed(text).map(|(bare, _)| bare);
                let bare = bare.as_deref().unwrap_or(text);
                match (parse(bare, Decimal::Point), parse(bare, Decimal::Comma)) {
                    (Some(_), None) => return Ok(()),
                    (None, Some(_)) => {
                        self.decimal = Decimal::Comma;
                        return Ok(());
                    }
                    (Some(_), Some(_)) if text.contains(',') => {
                        comma = comma.or(Some((record.line, text)));
                    }
                    (Some(_), Some(_)) => {
                        point = point.or(Some((record.line, text)));
                        *padded |= bare.ends_with('0');
                    }
                    (None, None) => {}
                }
            }
        }
        let doubt = |mark: &str, text| {
            let remedy = "decide with `--decimal comma` or `--decimal point`";
            format!("the {mark} in `{}` may mark decimals or thousands; {remedy}", excerpt(text))
        };
        // Spreadsheets use semicolons because the comma is their decimal mark.
        let semicolons = separator == ";";
        // No program writes both 1.200 and 950 in one column and means a fraction.
        let is_mixed = signs.contains(&(true, true)) || (semicolons && has_hundreds);
        match (comma, point) {
            (Some(_), None) if semicolons => self.decimal = Decimal::Comma,
            (Some((line, text)), _) => return Err(Fault(line, doubt("comma", text))),
            (None, Some((line, text))) if is_mixed && !has_ungrouped => {
                return Err(Fault(line, doubt("point", text)));
            }
            (None, Some((line, text))) if semicolons => remarks.warnings.push(format!(
                "the point in `{text}` on line {line} is read as a decimal point; if it separates \
                 thousands, pass `--decimal comma`"
            )),
            (None, _) => {}
        }
        Ok(())
    }

    /// `None` for a missing value.
    pub(crate) fn value(&mut self, record: Record, column: usize) -> Result<Option<f64>, Fault> {
        let text = record.get(column);
        if self.is_missing(text) {
            return Ok(None);
        }
        let decimal =
            if record.mark(column) == Mark::Number { Decimal::Point } else { self.decimal };
        let mut remember = |kind: usize| {
            self.seen[kind].get_or_insert_with(|| (record.line, excerpt(text)));
        };
        let value = parse(text, decimal).or_else(|| truth(text)).or_else(|| {
            let (bare, dress) = undressed(text)?;
            let x = parse(&bare, decimal)?;
            remember(dress as usize);
            // Dividing by 100 would round a second time.
            if dress == Dress::Percent { format!("{x}e-2").parse().ok() } else { Some(x) }
        });
        if value.is_none() && is_limit(text) {
            remember(3);
            self.limits += 1;
            return Ok(None);
        }
        value.filter(|x| x.is_finite()).map(Some).ok_or_else(|| {
            let cause = expected(&format!("a finite number in column {}", column + 1), text);
            let remedy =
                "correct it, pass it as `--missing` if it marks a gap, or `--drop` the column";
            Fault(record.line, format!("{cause}; {remedy}"))
        })
    }

    /// Adds what a copy met on `later` lines.
    pub(crate) fn absorb(&mut self, later: &Self) {
        for (seen, later) in self.seen.iter_mut().zip(&later.seen) {
            *seen = seen.take().or_else(|| later.clone());
        }
        self.limits += later.limits;
    }

    /// Says what was converted.
    pub(crate) fn report(&self, remarks: &mut Remarks) {
        let [percentage, money, debit, limit] = self.seen.each_ref().map(|seen| {
            seen.as_ref().map(|(line, text)| format!("such as `{text}` on line {line}"))
        });
        remarks
            .notes
            .extend(percentage.map(|such| format!("a percentage, {such}, is divided by 100")));
        remarks
            .notes
            .extend(money.map(|such| format!("an amount, {such}, is read without its currency")));
        remarks.notes.extend(debit.map(|such| format!("a debit, {such}, is read as negative")));
        remarks.warnings.extend(limit.map(|such| {
            format!(
                "a limit, {such}, is read as a gap ({} in all), and may be filled with a value on \
                 its wrong side; replace such cells by numbers, or accept each with `--missing`",
                self.limits
            )
        }));
    }
}
