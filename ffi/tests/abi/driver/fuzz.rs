//! The fuzz targets. Each turns any bytes into a use of the library, and panics at a broken promise.

use arbitrary::{Result, Unstructured};
use mts::*;
use mts_core::Plan;
use mts_host_tests::built::branches;

use super::*;

type Input<'a> = Unstructured<'a>;

/// Mostly an ordinary cost, sometimes one at an edge, and now and then any bits at all.
fn number(input: &mut Input<'_>) -> Result<f32> {
    const EDGES: [f32; 10] = [
        0.0,
        -0.0,
        1e-45,
        1e-24,
        1e-6,
        1e6,
        1e12,
        1e24,
        f32::MAX,
        f32::INFINITY,
    ];
    Ok(match input.arbitrary::<u8>()? {
        small @ 0..224 => f32::from(small + 1) / 32.0,
        224..246 => f32::from_bits(u32::from(input.int_in_range(0x1800..=0x6700_u16)?) << 16),
        246..255 => *input.choose(&EDGES)?,
        255 => input.arbitrary()?,
    })
}

fn numbers(input: &mut Input<'_>, count: usize) -> Result<Vec<f32>> {
    (0..count).map(|_| number(input)).collect()
}

/// Mostly below `count`, and now and then just past it or `MTS_NO_MODE`.
fn index(input: &mut Input<'_>, count: usize) -> Result<u16> {
    Ok(match input.arbitrary::<u8>()? {
        254 => count as u16,
        248.. => MTS_NO_MODE,
        place => (usize::from(place) % count) as u16,
    })
}

/// A tree that is mostly well formed. Returns its number of modes too.
fn tree(input: &mut Input<'_>) -> Result<(usize, Source)> {
    let mut nodes = vec![group(
        MTS_NONE,
        input.choose(&ALGORITHMS)?.0,
        number(input)?,
    )];
    let mut place = 0;
    while let Some(&parent) = nodes.get(place) {
        if parent.kind != MTS_NODE_MODE {
            nodes[place].variant = if input.ratio(1, 4)? {
                number(input)?
            } else {
                1.0
            };
            for _ in 0..*input.choose(&[2, 2, 2, 2, 1, 3, 5, 8])? {
                let mut child = leaf(place as u32);
                if nodes.len() < 12 && input.ratio(1, 3)? {
                    child.kind = input.choose(&ALGORITHMS)?.0;
                    child.distance = parent.distance / (1.0 + number(input)?);
                } else if input.ratio(1, 4)? {
                    child.cost_ratio = number(input)?;
                }
                nodes.push(child);
            }
        }
        place += 1;
    }
    if input.arbitrary::<u8>()? > 240 {
        let count = nodes.len();
        nodes[input.choose_index(count)?].parent = index(input, count)?.into();
    }
    let modes = nodes
        .iter()
        .filter(|node| node.kind == MTS_NODE_MODE)
        .count();
    Ok((
        modes,
        Source::Tree(nodes, input.choose(&CONSTRUCTIONS)?.0, number(input)?),
    ))
}

fn recipe(input: &mut Input<'_>) -> Result<Recipe> {
    let modes = input.int_in_range(1..=7)?;
    let (modes, source) = match input.int_in_range(0..=7)? {
        0 => (modes, Source::Cache(numbers(input, modes)?)),
        1 => (5 * modes, Source::Line(number(input)?)),
        2 | 3 => tree(input)?,
        shape => {
            // Stars and hierarchies get trees. Most other tables get the work function.
            let costs = numbers(input, if shape == 7 { modes * modes } else { 2 * modes })?;
            let entry = |cell: usize| match (cell / modes, cell % modes, shape) {
                (from, to, _) if from == to => 0.0,
                (from, to, 4) => costs[from] + costs[modes + to],
                (from, to, 5) => costs[from].max(costs[to]),
                (from, to, 6) => costs[(from ^ to).ilog2() as usize / 2],
                _ => costs[cell],
            };
            (
                modes,
                Source::Table((0..modes * modes).map(entry).collect()),
            )
        }
    };
    let mut recipe = Recipe::new(modes, source);
    let config = &mut recipe.config;
    (config.policy, config.seed) = (input.choose(&POLICIES)?.0, input.arbitrary::<u8>()?.into());
    (config.epsilon, config.theta) = (number(input)?, number(input)?);
    config.start_mode = Some(index(input, modes)?)
        .filter(|&mode| usize::from(mode) < modes)
        .unwrap_or(MTS_NO_MODE)
        .into();
    Ok(recipe)
}

fn call(input: &mut Input<'_>, modes: usize) -> Result<Call> {
    let count = if input.arbitrary::<u8>()? == 255 {
        modes + 1
    } else {
        modes
    };
    Ok(match input.int_in_range(0..=15)? {
        0..5 => Call::Step(numbers(input, count)?),
        5..9 => Call::StepWith {
            costs: numbers(input, count)?,
            mask: input
                .arbitrary::<Option<u32>>()?
                .map(|word| vec![word; count.div_ceil(32)]),
            advice: index(input, modes)?.into(),
            flags: *input.choose(&[0, MTS_TASK_LATE])?,
        },
        9..13 => Call::Charge(index(input, modes)?, number(input)?),
        13 => Call::Request(index(input, modes)?),
        14 => Call::SetMode(index(input, modes)?),
        _ => Call::Reset(index(input, modes)?),
    })
}

/// Overwrites a few words, perhaps changes the length, and usually repairs the checksum.
fn forge(input: &mut Input<'_>, bytes: &[u8]) -> Result<Vec<u8>> {
    let mut words = to_words(bytes);
    for _ in 0..input.int_in_range(1..=8)? {
        let place = input.choose_index(words.len())?;
        words[place] = match input.int_in_range(0..=4)? {
            0 => input.arbitrary::<i8>()? as u32,
            1 => number(input)?.to_bits(),
            2 => words[place] ^ 1 << input.int_in_range(0..=31)?,
            3 => *input.choose(&words)?,
            _ => input.arbitrary()?,
        };
    }
    let mut bytes = to_bytes(&words);
    if input.arbitrary::<u8>()? > 224 {
        bytes.resize(input.int_in_range(0..=2 * bytes.len())?, 0);
    }
    if input.arbitrary::<u8>()? < 240 {
        repair_checksum(&mut bytes);
    }
    Ok(bytes)
}

/// Makes changes that a check of ranges would not notice: a word is moved a little, or is taken from
/// `other`, which the same scheduler saved at another time. Now and then it names another plan or version.
fn forge_subtly(input: &mut Input<'_>, bytes: &[u8], other: &[u8]) -> Result<Vec<u8>> {
    const FIRST_OF_STATE: usize = 9;
    let (mut words, other) = (to_words(bytes), to_words(other));
    for _ in 0..input.int_in_range(1..=3)? {
        let place = input.int_in_range(FIRST_OF_STATE..=words.len() - 1)?;
        let value = f32::from_bits(words[place]);
        let small = 0.5f32.powi(input.int_in_range(8..=30)?) * input.choose(&[1.0, -1.0])?;
        match input.int_in_range(0..=8)? {
            0 => words[place] = (value + small).to_bits(),
            1 => words[place] = (value * (1.0 + small)).to_bits(),
            2 => words[place] = *input.choose(&[0, 1, 1 << 31, 1.0f32.to_bits()])?,
            3 => words[place] = other[place],
            4 => words[place..].copy_from_slice(&other[place..]),
            5 => words.swap(place, place - input.int_in_range(0..=3)?),
            6 => words[6] = other[6],
            7 => words[3] ^= 1,
            _ => words[8] = input.int_in_range(0..=2)?,
        }
    }
    if input.ratio(1, 4)? {
        words[1] = 2;
        words.remove(8);
    }
    let mut bytes = to_bytes(&words);
    repair_checksum(&mut bytes);
    Ok(bytes)
}

/// A forged plan may decide badly, but it must not give a mode that does not exist.
fn run_forged(input: &mut Input<'_>, device: &mut Device) -> Result<()> {
    loop {
        let View {
            mode, absent_page, ..
        } = device.view();
        assert!(usize::from(mode.max(absent_page)) < device.modes);
        if input.is_empty() {
            return Ok(());
        }
        let call = call(input, device.modes)?;
        if let Ok(Some(mode)) = device.call(&call) {
            let hit = matches!(call, Call::Request(_)) && mode == MTS_NO_MODE;
            assert!(
                hit || usize::from(mode) < device.modes,
                "{call:?} gave {mode}"
            );
        }
    }
}

/// Any constructor and any calls. C and the core agree, and the state stays sound.
///
/// Each target returns whether it got as far as a running scheduler.
pub fn calls(bytes: &[u8]) -> Result<bool> {
    let input = &mut Input::new(bytes);
    let recipe = recipe(input)?;
    let mut device = Device::blank(recipe.storage_bytes());
    let (made, built) = (device.init(&recipe), recipe.build());
    assert_eq!(made.is_ok(), built.is_ok(), "{made:?} for {recipe:?}");
    let Ok(mut built) = built else {
        assert_ne!(made.unwrap_err().0, MTS_ERR_ARENA_FULL, "{recipe:?}");
        return Ok(false);
    };
    let mut core = built.start(recipe.config.seed, recipe.start());
    let mut history = Vec::new();
    while !input.is_empty() {
        history.push(call(input, device.modes)?);
        let call = &history[history.len() - 1];
        let (result, view) = (device.call(call), device.view());
        let at = format_args!("{recipe:?} after {history:?}");
        assert_eq!(result.ok(), call.on_core(&mut core).ok(), "{at}");
        assert!(view == View::of_core(&core), "C and the core differ: {at}");
        assert_sound(&mut device, result.is_ok().then_some(call), at);
    }
    Ok(true)
}

/// A forged snapshot, and then any calls. One that is accepted keeps every promise that an honest run does.
pub fn snapshot(bytes: &[u8]) -> Result<bool> {
    let input = &mut Input::new(bytes);
    let recipe = recipe(input)?;
    let mut device = Device::blank(recipe.storage_bytes());
    if device.init(&recipe).is_err() {
        return Ok(false);
    }
    let mut later = || {
        let _ = device.call(&call(input, device.modes)?);
        Ok(device.view().snapshot)
    };
    let (other, honest) = (later()?, later()?);
    let forged = match input.ratio(1, 4)? {
        true => forge(input, &honest)?,
        false => forge_subtly(input, &honest, &other)?,
    };
    let resumed = device.resume(&forged).map(|()| device.view().snapshot);
    device.resume(&honest).unwrap();
    let opened = match input.arbitrary()? {
        true => device.migrate(&forged),
        false => device.restore(&forged),
    };
    if let Ok(saved) = resumed {
        assert_eq!((opened, &device.view().snapshot), (Ok(()), &saved));
        // A tree's or a network's weights come from its state, and only another plan reads them.
        let state = 36 + 4 * device.modes * usize::from(saved[32] != 1);
        let is_exact = saved[12..28] == forged[12..28] && forged.ends_with(&saved[state..]);
        assert!(is_exact, "resuming is not exact");
    }
    if opened.is_err() {
        return Ok(false);
    }
    let (words, mut history) = (to_words(&forged), Vec::new());
    let at = format!("{recipe:?} from {words:x?}, for {:x?},", to_words(&honest));
    assert_sound(&mut device, None, format_args!("{at}"));
    while !input.is_empty() {
        history.push(call(input, device.modes)?);
        let served = history.last().filter(|call| device.call(call).is_ok());
        assert_sound(&mut device, served, format_args!("{at} after {history:?}"));
    }
    Ok(true)
}

/// A forged plan, and then any calls.
pub fn plan(bytes: &[u8]) -> Result<bool> {
    let input = &mut Input::new(bytes);
    let recipe = recipe(input)?;
    let Ok(built) = recipe.build() else {
        return Ok(false);
    };
    let words = to_words(&forge(input, &to_bytes(built.plan().words()))?);
    let opened = Plan::<f32>::from_words(&words);
    if let Some(root) = opened.ok().and_then(|plan| plan.root()) {
        for child in branches(root).iter().flat_map(|branch| branch.children()) {
            assert!(child.mode().is_none() || child.branch().is_none());
        }
    }
    let source = match input.arbitrary::<Option<u8>>()? {
        None => Source::Load(words.clone()),
        Some(absent) => {
            let kept = (0..PARTS.len()).filter(|&place| place != usize::from(absent % 32));
            Source::LoadParts(words.clone(), kept.map(|place| PARTS[place].0).collect())
        }
    };
    let recipe = recipe.through(source);
    let mut device = Device::blank(recipe.storage_bytes());
    let before = device.bytes().to_vec();
    if let Err((result, _)) = device.init(&recipe) {
        assert!(
            device.bytes() == before,
            "result {result} changed the storage"
        );
        assert_ne!(result, MTS_ERR_SHORT_BUFFER, "the state's size was wrong");
        return Ok(false);
    }
    assert!(opened.is_ok(), "C opened what the core refused");
    let mut of_another_plan = device.view().snapshot;
    of_another_plan[12] ^= 1;
    repair_checksum(&mut of_another_plan);
    let _ = device.migrate(&of_another_plan);
    run_forged(input, &mut device).map(|()| true)
}
