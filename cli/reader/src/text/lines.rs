//! From bytes to lines of text: encodings, line endings and the limit on a line's length.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::source::Source;
use crate::message::{Error, Place, Result};

/// The most bytes in a line, without its ending.
pub const MAX_LINE_BYTES: usize = 1 << 20;

pub struct Line {
    pub number: u64,
    pub text: String,
    /// Whether the text was decoded with a code page that nobody named.
    pub assumed: bool,
}

pub struct Lines {
    pub file: String,
    bytes: BufReader<Box<dyn Read>>,
    code_page: Option<&'static Encoding>,
    /// Set by the first line that is not UTF-8, since a later one may look like UTF-8 by chance.
    legacy: bool,
    after_carriage_return: bool,
    count: u64,
    /// Room for the next line.
    spare: Vec<u8>,
}

impl Lines {
    pub fn new(mut source: Source, code_page: Option<&'static Encoding>) -> Result<Self> {
        let file = source.name;
        let mut start = Vec::new();
        let read = source.bytes.by_ref().take(4).read_to_end(&mut start);
        read.map_err(|error| unreadable(&file, error))?;
        let refuse = |what| {
            let cause = format!("this is {what}; save it as CSV in UTF-8");
            Err(Place { line: 1, column: 1 }.error(&file, cause))
        };
        let utf16 = match start[..] {
            [b'P', b'K', 3, 4] | [0xd0, 0xcf, 0x11, 0xe0] => {
                return refuse("a workbook or an archive");
            }
            [0x1f, 0x8b, ..] => return refuse("a compressed file"),
            [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => return refuse("UTF-32"),
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
            _ => None,
        };
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(utf16)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(Cursor::new(start).chain(source.bytes));
        Ok(Self {
            file,
            bytes: BufReader::with_capacity(1 << 16, Box::new(decoded)),
            code_page,
            legacy: false,
            after_carriage_return: false,
            count: 0,
            spare: Vec::new(),
        })
    }

    /// The place just after everything read so far.
    pub fn end(&self) -> Place {
        Place {
            line: self.count + 1,
            column: 1,
        }
    }

    pub fn next(&mut self) -> Result<Option<Line>> {
        let Some(bytes) = self.next_bytes()? else {
            return Ok(None);
        };
        if self.count == 0 && bytes.contains(&0) {
            let cause = "the line holds a NUL byte, so this is not a text file";
            return Err(self.end().error(&self.file, cause));
        }
        let code_page = self.code_page.unwrap_or(WINDOWS_1252);
        let decode = |bytes: &[u8]| code_page.decode_without_bom_handling(bytes).0.into_owned();
        let text = if self.legacy {
            decode(&bytes)
        } else {
            String::from_utf8(bytes).unwrap_or_else(|error| {
                self.legacy = true;
                decode(error.as_bytes())
            })
        };
        self.count += 1;
        Ok(Some(Line {
            number: self.count,
            text,
            assumed: self.legacy && self.code_page.is_none(),
        }))
    }

    /// Takes back a line that is done with, which spares the next one an allocation.
    pub fn recycle(&mut self, line: Line) {
        self.spare = line.text.into_bytes();
        self.spare.clear();
    }

    /// Reads up to the next LF, CRLF or CR.
    fn next_bytes(&mut self) -> Result<Option<Vec<u8>>> {
        let mut line = std::mem::take(&mut self.spare);
        loop {
            let chunk = self
                .bytes
                .fill_buf()
                .map_err(|error| unreadable(&self.file, error))?;
            if chunk.is_empty() {
                return Ok((!line.is_empty()).then_some(line));
            }
            if std::mem::take(&mut self.after_carriage_return) && chunk[0] == b'\n' {
                self.bytes.consume(1);
                continue;
            }
            let ending = memchr::memchr2(b'\n', b'\r', chunk);
            let length = ending.unwrap_or(chunk.len());
            line.extend_from_slice(&chunk[..length]);
            self.after_carriage_return = chunk.get(length) == Some(&b'\r');
            self.bytes.consume(length + usize::from(ending.is_some()));
            if line.len() > MAX_LINE_BYTES {
                let cause = format!("the line is longer than the limit of {MAX_LINE_BYTES} bytes");
                return Err(self.end().error(&self.file, cause));
            }
            if ending.is_some() {
                return Ok(Some(line));
            }
        }
    }
}

fn unreadable(file: &str, error: io::Error) -> Error {
    Error::of_file(&format!("cannot read {file}"), error)
}
