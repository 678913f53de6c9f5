//! Says where a step's instructions go, from QEMU's log of every instruction that it runs.

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use super::board;
use super::cases::CASES;
use super::figures::Calls;
use super::inputs::Exporter;
use super::measure;
use super::workshop::job_folder;
use crate::system::{Result, Run};

const STEPS: u32 = 400;

pub fn print(board: &str, name: &str) -> Result {
    let stepping = || CASES.iter().filter(|case| !case.of_start);
    let names = Vec::from_iter(stepping().map(|case| case.name)).join(" ");
    let case = stepping().find(|case| case.name == name);
    let case = case.ok_or(format!("the cases with steps to profile are: {names}"))?;
    let job = job_folder("profile")?;
    case.write_headers(&job, &Exporter::find()?)?;
    let workshop = measure::open(&job, board::named(board)?)?;
    println!("{:?}", measure::calls(&workshop, case)?);
    println!("{:?}", measure::footprint(&workshop, case)?);
    let visits = count_visits(&mut workshop.launch(name, &case.arguments(STEPS))?)?;

    let code = workshop.tool("objdump")?.args(["-dC", name]).read()?;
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
    let path = workshop.folder().join(format!("{name}.txt"));
    fs::write(&path, listing)?;
    println!("How often each instruction ran is in {}.", path.display());
    Ok(())
}

/// How often each address ran within the metered steps.
fn count_visits(qemu: &mut Command) -> Result<HashMap<u32, u32>> {
    // QEMU 8.1 renamed the option.
    let help = Command::new("qemu-system-arm").arg("-help").read()?;
    qemu.words(match help.contains("one-insn-per-tb") {
        true => "-d exec,nochain -accel tcg,one-insn-per-tb=on",
        false => "-d exec,nochain -singlestep",
    });
    let mut child = qemu.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;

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
    let metered = Calls::parse(&printed)?.mean;
    let logged = (visits.values().sum::<u32>() + STEPS / 2) / STEPS;
    if logged != metered {
        return Err(
            format!("the log has {logged} instructions a step, the meter {metered}").into(),
        );
    }
    Ok(visits)
}
