//! Says where a step's instructions go, from QEMU's log of every instruction that it runs.

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use super::board::Board;
use super::cases::CASES;
use super::inputs::Exporter;
use super::measure::{Outcome, Rig};
use super::workshop::job_folder;
use crate::system::{Result, Run};

const STEPS: u32 = 400;

pub fn print(board: &str, name: &str) -> Result {
    let case = CASES.iter().find(|case| case.name == name).ok_or_else(|| {
        let names: Vec<&str> = CASES.iter().map(|case| case.name).collect();
        format!(
            "there is no case called {name}. There are: {}",
            names.join(" ")
        )
    })?;
    let job = job_folder("profile")?;
    case.write_headers(&job, &Exporter::find()?)?;
    let rig = Rig::open(&job, Board::named(board)?)?;
    let objects = rig.compile(case)?;
    println!("{:?}", rig.run(case, &objects)?.steps);
    println!("{:?}", rig.footprint(case, &objects)?);
    let (image, mut qemu) = rig.launch(case, &objects, STEPS)?;
    let visits = count_visits(&mut qemu)?;

    let code = rig
        .workshop
        .tool("objdump")?
        .args(["-dC", "--no-show-raw-insn"])
        .arg(&image)
        .read()?;
    let mut functions: Vec<(f64, &str)> = Vec::new();
    let mut listing = String::new();
    for line in code.lines() {
        if let Some((_, name)) = line
            .strip_suffix(">:")
            .and_then(|line| line.split_once('<'))
        {
            functions.push((0.0, name));
        }
        let address = line
            .split_once(':')
            .and_then(|(hex, _)| u32::from_str_radix(hex.trim(), 16).ok());
        let count = address
            .and_then(|address| visits.get(&address))
            .copied()
            .unwrap_or(0);
        let each_step = f64::from(count) / f64::from(STEPS);
        if let Some((total, _)) = functions.last_mut() {
            *total += each_step;
        }
        listing += &format!("{each_step:9.2} {line}\n");
    }

    functions.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("Instructions a step, over the first {STEPS}. Inlined code counts for its caller.");
    for (instructions, name) in functions
        .iter()
        .filter(|(instructions, _)| *instructions > 0.0)
    {
        println!("{instructions:9.1} {name}");
    }
    let path = image.with_extension("txt");
    fs::write(&path, listing)?;
    println!("How often each instruction ran is in {}.", path.display());
    Ok(())
}

/// How often each address ran within the metered steps.
fn count_visits(qemu: &mut Command) -> Result<HashMap<u32, u32>> {
    // QEMU 8.1 renamed the option.
    let help = Command::new("qemu-system-arm").arg("-help").read()?;
    if help.contains("one-insn-per-tb") {
        qemu.args(["-accel", "tcg,one-insn-per-tb=on"]);
    } else {
        qemu.arg("-singlestep");
    }
    qemu.args(["-d", "exec,nochain"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = qemu.spawn()?;

    let mut visits: HashMap<u32, u32> = HashMap::new();
    let (mut inside, mut address) = (false, 0);
    for line in BufReader::new(child.stderr.take().ok_or("QEMU has no log")?).lines() {
        // Trace CPU: HOST_ADDRESS [FLAGS/ADDRESS/FLAGS/FLAGS] FUNCTION
        let line = line?;
        if line.starts_with("Trace") {
            inside = (inside || line.ends_with(" metered_step")) && !line.ends_with(" meter_read");
            if inside {
                address = u32::from_str_radix(line.split('/').nth(1).unwrap_or_default(), 16)?;
                *visits.entry(address).or_default() += 1;
            }
        } else if inside && line.starts_with("Stopped execution") {
            // The instruction that was logged last did not run, and will be logged again.
            *visits.entry(address).or_default() -= 1;
        }
    }

    let printed = String::from_utf8(child.wait_with_output()?.stdout)?;
    let metered = Outcome::parse(&printed)?.steps.mean;
    let logged = (visits.values().sum::<u32>() + STEPS / 2) / STEPS;
    if logged != metered {
        return Err(
            format!("the log has {logged} instructions a step, the meter {metered}").into(),
        );
    }
    Ok(visits)
}
