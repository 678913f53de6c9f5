//! Where bytes come from, and what encoding they are said to have.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::Encoding;

/// An open file or standard input.
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// Its size in bytes, unless it is a pipe.
    pub size: Option<u64>,
    /// Its contents, which are read once.
    pub bytes: Box<dyn Read>,
}

impl Source {
    /// Opens `path`, where `-` is standard input.
    pub fn open(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Ok(Self {
                name: "standard input".into(),
                size: None,
                bytes: Box::new(io::stdin()),
            });
        }
        let name = path.display().to_string();
        let file = File::open(path)?;
        let size = file
            .metadata()
            .ok()
            .filter(|about| about.is_file())
            .map(|about| about.len());
        Ok(Self {
            name,
            size,
            bytes: Box::new(file),
        })
    }
}

/// Parses `--encoding`. It takes the web's labels, and Windows' numbers for code pages.
pub fn code_page(label: &str) -> Result<&'static Encoding, String> {
    let lower = label.to_ascii_lowercase();
    let label = match lower.trim_start_matches("cp") {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        number if number.parse::<u16>().is_ok() => format!("windows-{number}"),
        _ => lower.clone(),
    };
    Encoding::for_label(label.as_bytes())
        .filter(|encoding| encoding.is_ascii_compatible())
        .ok_or_else(|| {
            "expected a code page such as windows-1250, windows-1251, shift_jis or gbk \
             (UTF-8 and UTF-16 need no option)"
                .into()
        })
}
