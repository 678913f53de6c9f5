//! Draws a replay as SVG: the input and each policy's modes over time, and its cost above the optimum.

use std::path::PathBuf;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::history::{Band, History, Span};
use super::subject::Subject;
use crate::output::text::{figure, printable, shortened};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// The panels share these margins, in pixels, so that their time axes line up.
const LEFT: i32 = 110;
const RIGHT: i32 = 220;
const WIDTH: i32 = LEFT + 660 + RIGHT;
const TITLE_HEIGHT: i32 = 40;
const INPUT_HEIGHT: i32 = 170;
const COST_HEIGHT: i32 = 340;
const KEY_LINE: i32 = 18;
/// With more modes than this, the key shows an evenly spaced few.
const MOST_KEYS: usize = 12;
/// A line that climbs more than this many times as high as the median line leaves the frame.
const OUTLIER: f64 = 4.0;

/// An input that spans more than this factor gets a logarithmic axis.
const WIDE_RANGE: f64 = 100.0;
const RANGE_COLOUR: RGBColor = RGBColor(200, 200, 200);

/// Okabe and Ito's colours and a grey, which stay apart for colour-blind readers.
const POLICY_COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
    RGBColor(0, 0, 0),
    RGBColor(153, 153, 153),
];

/// Checks `--plot`. A pipe or a temporary file may have any name, so only a name that promises
/// another kind of picture is refused.
pub fn path(path: PathBuf) -> Result<PathBuf, &'static str> {
    const OTHERS: [&str; 11] = [
        "bmp", "eps", "gif", "jpeg", "jpg", "pdf", "png", "ps", "tif", "tiff", "webp",
    ];
    let extension = path.extension().unwrap_or_default();
    if OTHERS
        .iter()
        .any(|other| extension.eq_ignore_ascii_case(other))
    {
        return Err("the plot is written as SVG, so end its name in .svg");
    }
    Ok(path)
}

/// `policies` holds each policy's name and its cost over the optimum, in the order of `history`.
pub fn draw(
    history: &History,
    policies: &[(&str, Option<f64>)],
    subject: Subject,
) -> Result<String> {
    let modes = subject.names;
    let lanes_height =
        (30 * policies.len() as i32).max(KEY_LINE * modes.len().min(MOST_KEYS) as i32);
    let modes_height = TITLE_HEIGHT + lanes_height + 6;
    let mut svg = String::new();
    {
        let size = (
            WIDTH as u32,
            (INPUT_HEIGHT + modes_height + COST_HEIGHT) as u32,
        );
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        let (upper, rest) = page.split_vertically(INPUT_HEIGHT);
        let (middle, lower) = rest.split_vertically(modes_height);
        draw_input(&upper, history, subject)?;
        draw_modes(&middle, lanes_height, history, policies, subject)?;
        draw_costs(&lower, history, policies, subject)?;
        page.present()?;
    }
    Ok(svg)
}

fn label(area: &Area, text: &str, size: u32, at: (i32, i32), side: HPos) -> Result<()> {
    let style = TextStyle::from(("sans-serif", size)).pos(Pos::new(side, VPos::Center));
    Ok(area.draw_text(text, &style, at)?)
}

/// Draws line `row` of the key at the right of a panel.
fn key(area: &Area, row: usize, colour: RGBColor, text: &str) -> Result<()> {
    let (x, y) = (WIDTH - RIGHT + 20, TITLE_HEIGHT + row as i32 * KEY_LINE + 7);
    area.draw(&Rectangle::new(
        [(x, y - 6), (x + 12, y + 6)],
        colour.filled(),
    ))?;
    label(area, text, 16, (x + 18, y), HPos::Left)
}

fn draw_input(area: &Area, history: &History, subject: Subject) -> Result<()> {
    let bands: Vec<Band> = history.bands().collect();
    let low = bands.iter().map(|band| band.low).fold(f64::MAX, f64::min);
    let high = bands.iter().map(|band| band.high).fold(f64::MIN, f64::max);
    let is_logarithmic = low > 0.0 && high > WIDE_RANGE * low;
    let height = |input: f64| if is_logarithmic { input.log10() } else { input };
    let input_at = |height: f64| {
        if is_logarithmic {
            10f64.powf(height)
        } else {
            height
        }
    };
    // A constant input still needs an axis with two ends.
    let (bottom, top) = (height(low), height(high));
    let margin = (0.03 * (top - bottom)).max(1e-3 * top.abs()).max(1e-30);

    let title = format!("The input: {}", shortened(subject.input, 60));
    label(area, &title, 19, (LEFT, TITLE_HEIGHT / 2), HPos::Left)?;
    let mut chart = ChartBuilder::on(area)
        .margin_top(TITLE_HEIGHT)
        .margin_right(RIGHT)
        .margin_bottom(6)
        .y_label_area_size(LEFT)
        .build_cartesian_2d(0.0..history.steps() as f64, bottom - margin..top + margin)?;
    chart
        .configure_mesh()
        .disable_x_mesh()
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 15))
        .y_labels(5)
        .y_label_formatter(&|&height| figure(input_at(height), 4))
        .draw()?;
    let line = |input: fn(&Band) -> f64| {
        let ends = move |band: &Band| {
            [band.start, band.end].map(|step| (step as f64, height(input(band))))
        };
        let mut points: Vec<_> = bands.iter().flat_map(ends).collect();
        points.dedup();
        points
    };
    if history.steps_per_span() > 1 {
        let mut outline = line(|band| band.high);
        outline.extend(line(|band| band.low).into_iter().rev());
        chart.draw_series([Polygon::new(outline, RANGE_COLOUR.filled())])?;
        key(area, 0, BLACK, "mean")?;
        key(area, 1, RANGE_COLOUR, "least to greatest")?;
    }
    chart.draw_series(LineSeries::new(line(|band| band.mean), BLACK))?;
    Ok(())
}

fn draw_modes(
    area: &Area,
    height: i32,
    history: &History,
    policies: &[(&str, Option<f64>)],
    subject: Subject,
) -> Result<()> {
    let (modes, mode, row) = (subject.names, subject.mode_noun, subject.row_noun);
    let title = match history.steps_per_span() {
        1 => format!("The {mode} at each {row}"),
        steps => format!("The commonest {mode} in each {steps} {row}s"),
    };
    label(area, &title, 19, (LEFT, TITLE_HEIGHT / 2), HPos::Left)?;

    let last = modes.len() - 1;
    let colour = |mode: usize| ViridisRGB::get_color(mode as f32 / last.max(1) as f32);
    let x = |step: u64| {
        LEFT + (step as f64 / history.steps() as f64 * f64::from(WIDTH - LEFT - RIGHT)).round()
            as i32
    };
    let lane_height = height / policies.len() as i32;
    for (policy, (name, _)) in policies.iter().enumerate() {
        let top = TITLE_HEIGHT + policy as i32 * lane_height;
        let bottom = top + lane_height - 5;
        label(area, name, 16, (LEFT - 10, (top + bottom) / 2), HPos::Right)?;
        let spans: Vec<Span> = history.spans(policy).collect();
        for stay in spans.chunk_by(|a, b| a.mode == b.mode) {
            let corners = [
                (x(stay[0].start), top),
                (x(stay[stay.len() - 1].end), bottom),
            ];
            area.draw(&Rectangle::new(corners, colour(stay[0].mode).filled()))?;
        }
    }
    let keys = modes.len().min(MOST_KEYS);
    for row in 0..keys {
        let mode = row * last / (keys - 1).max(1);
        key(area, row, colour(mode), &shortened(&modes[mode], 20))?;
    }
    Ok(())
}

fn draw_costs(
    area: &Area,
    history: &History,
    policies: &[(&str, Option<f64>)],
    subject: Subject,
) -> Result<()> {
    // Advice that names a forbidden mode has an infinite cost from then on, and its line stops.
    let line = |policy| {
        let points = history
            .spans(policy)
            .map(|span| (span.end as f64, span.excess.max(0.0)));
        [(0.0, 0.0)]
            .into_iter()
            .chain(points.filter(|(_, excess)| excess.is_finite()))
    };
    let peaks: Vec<f64> = (0..policies.len())
        .map(|policy| line(policy).map(|(_, excess)| excess).fold(0.0, f64::max))
        .collect();
    let top = axis_top(&peaks, policies);
    let mut title = String::from("Cost so far, above the optimum");
    if let Some(unit) = subject.unit {
        title += &format!(", in {}", printable(unit));
    }
    if peaks.iter().any(|&peak| peak > top) {
        title += " (↑ leaves the frame)";
    }
    label(area, &title, 19, (LEFT, TITLE_HEIGHT / 2), HPos::Left)?;
    let mut chart = ChartBuilder::on(area)
        .margin_top(TITLE_HEIGHT)
        .margin_right(RIGHT)
        .y_label_area_size(LEFT)
        .x_label_area_size(48)
        .build_cartesian_2d(0.0..history.steps() as f64, 0.0..top)?;
    chart
        .configure_mesh()
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 15))
        .x_labels(history.steps().min(7) as usize + 1)
        .x_label_formatter(&|step| figure(*step, 3))
        .y_labels(8)
        .x_desc(subject.row_noun)
        .y_label_formatter(&|cost| figure(*cost, 3))
        .draw()?;
    // The first policy is drawn last, on top.
    for (policy, (name, over_optimum)) in policies.iter().enumerate().rev() {
        let colour = POLICY_COLOURS[policy % POLICY_COLOURS.len()];
        for piece in pieces_below(top, &line(policy).collect::<Vec<_>>()) {
            chart.draw_series(LineSeries::new(piece, colour.stroke_width(2)))?;
        }
        let text = over_optimum.map_or(name.to_string(), |ratio| format!("{name}, {ratio:.3}×"));
        let mark = if peaks[policy] > top { " ↑" } else { "" };
        key(area, policy, colour, &(text + mark))?;
    }
    Ok(())
}

/// Where the cost axis ends: just above the highest of `peaks` that is not an outlier.
fn axis_top(peaks: &[f64], policies: &[(&str, Option<f64>)]) -> f64 {
    // A policy that the key shows as 1.000× sets no scale, or every other would be an outlier.
    let mut costly: Vec<f64> = peaks
        .iter()
        .zip(policies)
        .filter(|&(&peak, (_, ratio))| peak > 0.0 && ratio.is_none_or(|ratio| ratio >= 1.0005))
        .map(|(&peak, _)| peak)
        .collect();
    costly.sort_by(f64::total_cmp);
    let median = costly.get(costly.len().saturating_sub(1) / 2);
    let highest = peaks
        .iter()
        .copied()
        .filter(|&peak| median.is_none_or(|median| peak <= OUTLIER * median))
        .fold(0.0, f64::max);
    if highest > 1e-30 { highest * 1.03 } else { 1.0 }
}

/// The pieces of a line that lie below `top`. Left whole, it would be drawn along the frame's edge.
fn pieces_below(top: f64, line: &[(f64, f64)]) -> Vec<Vec<(f64, f64)>> {
    let mut cut = line[..1].to_vec();
    for pair in line.windows(2) {
        let ((x0, y0), (x1, y1)) = (pair[0], pair[1]);
        if (y0 > top) != (y1 > top) {
            cut.push((x0 + (x1 - x0) * (top - y0) / (y1 - y0), top));
        }
        cut.push((x1, y1));
    }
    cut.split(|&(_, y)| y > top)
        .filter(|piece| !piece.is_empty())
        .map(<[_]>::to_vec)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axis_fits_all_but_the_outliers() {
        for (peaks, highest) in [
            (&[10.0, 20.0, 80.0][..], 80.0),
            (&[10.0, 20.0, 81.0], 20.0),
            (&[6500.0, 10.0], 10.0),
            (&[0.0, 1e-12, 1e-12, 30.0], 30.0),
            (&[0.01, 0.001], 0.01),
        ] {
            let policies: Vec<_> = peaks
                .iter()
                .map(|peak| ("", Some(1.0 + peak / 100.0)))
                .collect();
            assert_eq!(axis_top(peaks, &policies), highest * 1.03, "{peaks:?}");
        }
    }

    #[test]
    fn a_line_is_cut_where_it_leaves_the_frame_and_where_it_returns() {
        let line = [(0.0, 0.0), (2.0, 8.0), (3.0, 6.0), (5.0, 2.0)];
        assert_eq!(
            pieces_below(4.0, &line),
            [[(0.0, 0.0), (1.0, 4.0)], [(4.0, 4.0), (5.0, 2.0)]]
        );
    }
}
