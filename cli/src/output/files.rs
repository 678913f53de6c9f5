//! Output files that appear whole or not at all.
//!
//! Text is first written to a file with no name, which vanishes however the process ends. Only
//! [`commit`] touches the destination.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use same_file::Handle;
use serde::Serialize;
use tempfile::NamedTempFile;

use super::inputs::Inputs;
use crate::options::Misuse;

enum Destination {
    /// A regular file, with links resolved. It is replaced by a rename.
    File(PathBuf),
    /// A device or a pipe, which a rename would destroy.
    Stream,
    StandardOutput,
}

pub struct Output {
    path: PathBuf,
    destination: Destination,
    spool: BufWriter<File>,
}

impl Output {
    /// Prepares to write `path`, which must be none of `inputs`. `-` is standard output.
    fn create(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let prepare = || {
            let destination = destination(path, inputs)?;
            let spool = match &destination {
                Destination::File(file) => tempfile::tempfile_in(folder(file))?,
                _ => tempfile::tempfile()?,
            };
            anyhow::Ok(Self {
                path: path.into(),
                destination,
                spool: BufWriter::new(spool),
            })
        };
        prepare().with_context(|| cannot_write(path))
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.spool
            .write_all(bytes)
            .with_context(|| cannot_write(&self.path))
    }

    pub fn is_standard_output(&self) -> bool {
        matches!(self.destination, Destination::StandardOutput)
    }

    /// Fails if `self` and `other` would end up in one place.
    fn check_apart_from(&self, other: &Self) -> Result<()> {
        match (&self.destination, &other.destination) {
            (Destination::File(one), Destination::File(another)) if one != another => Ok(()),
            (Destination::File(_), Destination::File(_))
            | (Destination::StandardOutput, Destination::StandardOutput) => {
                Err(anyhow!(Misuse("it is named for two outputs"))
                    .context(cannot_write(&self.path)))
            }
            _ => Ok(()),
        }
    }

    /// Does all that can run out of space. For a regular file, only the rename is left.
    fn stage(&mut self) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
        self.spool.rewind()?;
        let spool = self.spool.get_mut();
        match &self.destination {
            Destination::StandardOutput => to_standard_output(spool).map(|()| None),
            Destination::Stream => {
                io::copy(spool, &mut File::options().write(true).open(&self.path)?).map(|_| None)
            }
            Destination::File(file) => {
                // `create_new` gives the permissions of any new file, not a temporary file's.
                let mut staged = tempfile::Builder::new()
                    .prefix(".mts")
                    .make_in(folder(file), |path| File::create_new(path))?;
                if let Ok(existing) = fs::metadata(file) {
                    staged.as_file().set_permissions(existing.permissions())?;
                }
                io::copy(spool, staged.as_file_mut())?;
                staged.as_file().sync_all()?;
                Ok(Some((staged, file.clone())))
            }
        }
    }
}

pub fn check_inputs(inputs: &[&Path]) -> Result<()> {
    let piped = inputs.iter().filter(|&&input| input == Path::new("-"));
    ensure!(
        piped.count() < 2,
        Misuse("only one file can come from standard input")
    );
    Ok(())
}

/// Prepares the outputs that were asked for, before any of `inputs` is read.
pub fn create_pair(paths: [&Option<PathBuf>; 2], inputs: &[&Path]) -> Result<[Option<Output>; 2]> {
    check_inputs(inputs)?;
    let [one, other] = paths.map(|path| {
        path.as_ref()
            .map(|path| Output::create(path, inputs))
            .transpose()
    });
    let pair = [one?, other?];
    if let [Some(one), Some(other)] = &pair {
        one.check_apart_from(other)?;
    }
    Ok(pair)
}

/// Puts all of `outputs` in place. No file is replaced until every one has been written.
pub fn commit(outputs: impl IntoIterator<Item = Output>) -> Result<()> {
    let mut staged = Vec::new();
    for mut output in outputs {
        staged.extend(output.stage().with_context(|| cannot_write(&output.path))?);
    }
    for (temporary, file) in staged {
        temporary
            .persist(&file)
            .map_err(|failure| failure.error)
            .with_context(|| cannot_write(&file))?;
    }
    Ok(())
}

/// Prints a result and what it was read from, for scripts or for people.
pub fn print_result(
    as_json: bool,
    result: &impl Serialize,
    text: &str,
    inputs: &Inputs,
) -> Result<()> {
    #[derive(Serialize)]
    struct Json<'a, T> {
        #[serde(flatten)]
        result: &'a T,
        inputs: &'a Inputs,
    }
    let text = match as_json {
        true => serde_json::to_string_pretty(&Json { result, inputs })? + "\n",
        false => format!("{text}\n{inputs}"),
    };
    print(&text)
}

pub fn print(text: &str) -> Result<()> {
    to_standard_output(&mut text.as_bytes()).context("cannot write to standard output")
}

/// A reader that has seen enough, such as `head`, is not an error.
fn to_standard_output(text: &mut impl io::Read) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    match io::copy(text, &mut stdout).and_then(|_| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

fn folder(file: &Path) -> &Path {
    file.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

fn destination(path: &Path, inputs: &[&Path]) -> Result<Destination> {
    if path == Path::new("-") || path == Path::new("/dev/stdout") {
        return Ok(Destination::StandardOutput);
    }
    let existing = match fs::metadata(path) {
        Ok(existing) => existing,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
            let name = path
                .file_name()
                .filter(|_| !names_folder)
                .context("it is not a file's name")?;
            return Ok(Destination::File(folder(path).canonicalize()?.join(name)));
        }
        Err(error) => return Err(error.into()),
    };
    if existing.is_dir() {
        bail!("it is a folder");
    }
    if !existing.is_file() {
        return Ok(Destination::Stream);
    }
    let handle = Handle::from_path(path)?;
    for &input in inputs {
        // Opening a named pipe a second time could block for ever.
        let other = if input == Path::new("-") {
            Handle::stdin().ok()
        } else {
            input
                .is_file()
                .then(|| Handle::from_path(input).ok())
                .flatten()
        };
        if other.as_ref() == Some(&handle) {
            bail!(Misuse("it is also an input"));
        }
    }
    if existing.permissions().readonly() {
        bail!("it is read-only");
    }
    Ok(Destination::File(path.canonicalize()?))
}
