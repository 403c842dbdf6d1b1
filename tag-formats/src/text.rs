//! From bytes to text: the one place that knows about encodings, byte-order marks and line endings.

use std::fmt;
use std::io::{self, BufRead};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Checks the label of an encoding.
///
/// # Errors
/// A message, if no encoding has it.
pub fn check_encoding(label: &str) -> Result<(), String> {
    encoding_for(label).map(drop)
}

/// The encoding with this label, such as `utf-8`, `latin1` or `shift_jis`.
pub(crate) fn encoding_for(label: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        format!("unknown encoding {label:?}; try utf-8, utf-16le, windows-1252, koi8-r or shift_jis")
    })
}

/// Doubt about a decoded text. It displays as the cause and what settles it.
#[derive(Clone, Debug)]
pub struct Doubt {
    pub(crate) is_error: bool,
    /// Where in the text the first doubtful character is.
    pub(crate) offset: usize,
    pub(crate) message: String,
}

impl Doubt {
    pub(crate) const HINT: &str = "save the text as UTF-8, or name its encoding with `--encoding`";

    /// Whether the text is surely wrong, as opposed to being a guess.
    pub fn is_error(&self) -> bool {
        self.is_error
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.message, Self::HINT)
    }
}

/// What the first bytes say, and how many of them are a byte-order mark.
fn sniff(bytes: &[u8], given: Option<&'static Encoding>) -> (Option<&'static Encoding>, usize) {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return (Some(encoding), mark);
    }
    // Spaces and line ends give UTF-16 zero bytes on one side, which no other text has.
    let units = || bytes.as_chunks::<2>().0.iter().take(512);
    let [big, little] =
        [0, 1].map(|side| units().filter(|unit| unit[side] == 0 && unit[1 - side] != 0).count());
    let guess = [(little, big, UTF_16LE), (big, little, UTF_16BE)]
        .into_iter()
        .find(|&(own, other, _)| own > other * 4 && own * 16 >= units().count());
    (given.or(guess.map(|guess| guess.2)), 0)
}

/// Western text has lone accents. Runs of high bytes, holes in the code page or real UTF-8 mean another story.
fn could_be_western(bytes: &[u8]) -> bool {
    let has_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    let has_hole = bytes.iter().any(|byte| [0x81, 0x8d, 0x8f, 0x90, 0x9d].contains(byte));
    let has_run = bytes.split(|&byte| byte.is_ascii() || byte == 0xa0).any(|run| run.len() > 3);
    !(has_utf8 || has_hole || has_run)
}

fn decode_as(bytes: Vec<u8>, encoding: Option<&'static Encoding>) -> (String, Option<Doubt>) {
    let bytes = match encoding.unwrap_or(UTF_8) == UTF_8 {
        true => match String::from_utf8(bytes) {
            Ok(text) => return (text, None),
            Err(error) => error.into_bytes(),
        },
        false => bytes,
    };
    if let Some(encoding) = encoding {
        let (text, damaged) = encoding.decode_without_bom_handling(&bytes);
        let doubt = damaged.then(|| Doubt {
            is_error: true,
            offset: text.find('\u{fffd}').unwrap_or(0),
            message: format!("the text is not valid in the encoding {}", encoding.name()),
        });
        return (text.into_owned(), doubt);
    }
    let offset = Encoding::utf8_valid_up_to(&bytes);
    let problem = format!("the byte 0x{:02X} is not UTF-8", bytes[offset]);
    if could_be_western(&bytes) {
        let text = WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned();
        let message = format!("{problem}, so the encoding was taken to be Windows-1252");
        return (text, Some(Doubt { is_error: false, offset, message }));
    }
    let message = format!("{problem}, and the encoding is ambiguous");
    (String::from_utf8_lossy(&bytes).into_owned(), Some(Doubt { is_error: true, offset, message }))
}

/// Decodes a whole input, and leaves its line ends alone. Without a byte-order mark or an `encoding`, bytes that are not
/// UTF-8 are read as Windows-1252, with a doubt that is no error.
pub fn decode_input(mut bytes: Vec<u8>, encoding: Option<&str>) -> (String, Option<Doubt>) {
    let (encoding, mark) = sniff(&bytes, encoding.and_then(|label| encoding_for(label).ok()));
    bytes.drain(..mark);
    let offset = Encoding::utf8_valid_up_to(&bytes);
    let Some(byte) = bytes.get(offset).filter(|_| encoding.is_none()) else {
        return decode_as(bytes, encoding);
    };
    let message = format!("the byte 0x{byte:02X} is not UTF-8, so such bytes were taken to be Windows-1252");
    let chunks = bytes
        .utf8_chunks()
        .map(|chunk| chunk.valid().to_owned() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    (chunks.collect(), Some(Doubt { is_error: false, offset, message }))
}

pub(crate) fn with_plain_line_ends(text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        text
    } else {
        text.replace("\r\n", "\n").replace('\r', "\n")
    }
}

/// Decodes a whole file. A byte-order mark wins over `given`; `fallback` is for text that is not UTF-8.
pub(crate) fn decode(
    mut bytes: Vec<u8>,
    given: Option<&'static Encoding>,
    fallback: Option<&'static Encoding>,
) -> (String, Option<Doubt>) {
    let (encoding, mark) = sniff(&bytes, given);
    bytes.drain(..mark);
    let encoding = encoding.or_else(|| fallback.filter(|_| Encoding::utf8_valid_up_to(&bytes) < bytes.len()));
    let (text, mut doubt) = decode_as(bytes, encoding);
    if let Some(doubt) = &mut doubt {
        doubt.offset -= text.get(..doubt.offset).map_or(0, |before| before.matches("\r\n").count());
    }
    (with_plain_line_ends(text), doubt)
}

/// One line of a stream.
#[derive(Clone, Debug)]
pub struct Line {
    number: usize,
    text: String,
    doubt: Option<Doubt>,
    is_cut: bool,
}

impl Line {
    /// Its number, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Its text, with accents composed and without its line ending.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What is doubtful about its encoding.
    pub fn doubt(&self) -> Option<&Doubt> {
        self.doubt.as_ref()
    }

    /// Whether it was longer than the limit, and is cut short.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }
}

/// The lines of a stream, each as soon as it is complete.
#[derive(Debug)]
pub struct Lines<R> {
    input: R,
    encoding: Option<&'static Encoding>,
    /// Bytes that were read to find the encoding and are still to be used.
    held: std::collections::VecDeque<u8>,
    number: usize,
    after_return: bool,
    longest: usize,
}

impl<R: BufRead> Lines<R> {
    /// Lines of more than `longest` bytes are cut. `encoding` is a label that [`check_encoding`] accepts; without
    /// one, the encoding is worked out.
    pub fn new(input: R, encoding: Option<&str>, longest: usize) -> Self {
        let encoding = encoding.and_then(|label| encoding_for(label).ok());
        Self { input, encoding, held: Default::default(), number: 0, after_return: false, longest }
    }

    fn start(&mut self) -> io::Result<()> {
        let mut first = Vec::new();
        // A terminal must not be kept waiting once a line is there.
        while first.len() < 4 && !first.ends_with(b"\n") {
            let buffer = self.input.fill_buf()?;
            let taken = buffer.len().min(1024);
            if taken == 0 {
                break;
            }
            first.extend_from_slice(&buffer[..taken]);
            self.input.consume(taken);
        }
        let mark;
        (self.encoding, mark) = sniff(&first, self.encoding);
        self.held.extend(&first[mark..]);
        Ok(())
    }

    fn byte(&mut self) -> io::Result<Option<u8>> {
        let byte = match self.held.pop_front() {
            Some(byte) => return Ok(Some(byte)),
            None => self.input.fill_buf()?.first().copied(),
        };
        self.input.consume(usize::from(byte.is_some()));
        Ok(byte)
    }

    fn line(&mut self) -> io::Result<Option<Line>> {
        if self.number == 0 {
            self.start()?;
        }
        let (mut bytes, mut is_cut) = (Vec::new(), false);
        loop {
            let Some(first) = self.byte()? else {
                if bytes.is_empty() {
                    return Ok(None);
                }
                break;
            };
            let is_wide = self.encoding == Some(UTF_16LE) || self.encoding == Some(UTF_16BE);
            let second = if is_wide { self.byte()? } else { None };
            let unit = match second {
                Some(second) if self.encoding == Some(UTF_16BE) => u16::from_be_bytes([first, second]),
                second => u16::from_le_bytes([first, second.unwrap_or(0)]),
            };
            match (unit, std::mem::replace(&mut self.after_return, unit == 13)) {
                (10, true) => {}
                (10 | 13, _) => break,
                _ if bytes.len() >= self.longest => is_cut = true,
                _ => bytes.extend([first].into_iter().chain(second)),
            }
        }
        self.number += 1;
        let (text, doubt) = decode_as(bytes, self.encoding);
        // Files that were joined have a byte-order mark in the middle.
        let text = tag_core::text::composed(text.trim_start_matches('\u{feff}')).into_owned();
        Ok(Some(Line { number: self.number, text, doubt: doubt.filter(|_| !is_cut), is_cut }))
    }
}

impl<R: BufRead> Iterator for Lines<R> {
    type Item = io::Result<Line>;

    fn next(&mut self) -> Option<Self::Item> {
        self.line().transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: &[u8]) -> Vec<String> {
        Lines::new(io::BufReader::with_capacity(3, bytes), None, 100).map(|line| line.unwrap().text).collect()
    }

    #[test]
    fn every_common_way_to_save_text_gives_the_same_lines() {
        let wide = |text: &str, encode: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(encode).collect::<Vec<u8>>()
        };
        let saved = [
            "café\n\nnaïve\n".into(),
            "\u{feff}café\r\n\r\nnaïve".into(),
            "cafe\u{301}\r\rnai\u{308}ve\r".into(),
            b"caf\xe9\n\nna\xefve".to_vec(),
            wide("\u{feff}café\r\n\r\nnaïve\r\n", u16::to_le_bytes),
            wide("\u{feff}café\n\nnaïve", u16::to_be_bytes),
            wide("café\n\nnaïve", u16::to_le_bytes),
        ];
        for bytes in saved {
            assert_eq!(lines(&bytes), ["café", "", "naïve"], "{bytes:?}");
            let (whole, doubt) = decode(bytes, None, None);
            assert_eq!(tag_core::text::composed(whole.trim_end()), "café\n\nnaïve");
            assert!(doubt.is_none_or(|doubt| !doubt.is_error));
        }
    }

    #[test]
    fn another_code_page_is_not_guessed_at() {
        let russian = encoding_rs::WINDOWS_1251.encode("one\nпривет").0.into_owned();
        let doubt = decode(russian.clone(), None, None).1.unwrap();
        assert!(doubt.is_error && doubt.offset == 4);
        assert_eq!(decode(russian, encoding_for("cp1251").ok(), None).0, "one\nпривет");
    }
}
