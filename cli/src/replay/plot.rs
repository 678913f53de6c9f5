//! Draws a replay as SVG: each policy's modes over time, and its cost above the optimum.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::history::{History, Span};
use crate::text::{figure, shortened};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// The panels share these margins, in pixels, so that their time axes line up.
const LEFT: i32 = 110;
const RIGHT: i32 = 220;
const WIDTH: i32 = LEFT + 660 + RIGHT;
const TITLE_HEIGHT: i32 = 40;
const COST_HEIGHT: i32 = 340;
const KEY_LINE: i32 = 18;
/// With more modes than this, the key shows an evenly spaced few.
const MOST_KEYS: usize = 12;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const POLICY_COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
    RGBColor(0, 0, 0),
];

/// `policies` holds each policy's name and its cost over the optimum, in the order of `history`.
pub fn draw(
    history: &History,
    policies: &[(&str, Option<f64>)],
    modes: &[String],
) -> Result<String> {
    let lanes_height =
        (30 * policies.len() as i32).max(KEY_LINE * modes.len().min(MOST_KEYS) as i32);
    let modes_height = TITLE_HEIGHT + lanes_height + 6;
    let mut svg = String::new();
    {
        let size = (WIDTH as u32, (modes_height + COST_HEIGHT) as u32);
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        let (upper, lower) = page.split_vertically(modes_height);
        draw_modes(&upper, lanes_height, history, policies, modes)?;
        draw_costs(&lower, history, policies)?;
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

fn draw_modes(
    area: &Area,
    height: i32,
    history: &History,
    policies: &[(&str, Option<f64>)],
    modes: &[String],
) -> Result<()> {
    let title = match history.steps_per_span() {
        1 => "Mode at each step".into(),
        steps => format!("Mode held longest in each {steps} steps"),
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

fn draw_costs(area: &Area, history: &History, policies: &[(&str, Option<f64>)]) -> Result<()> {
    label(
        area,
        "Cost so far, above the optimum",
        19,
        (LEFT, TITLE_HEIGHT / 2),
        HPos::Left,
    )?;
    // Advice that names a forbidden mode has an infinite cost from then on, and its line stops.
    let line = |policy| {
        let points = history
            .spans(policy)
            .map(|span| (span.end as f64, span.excess.max(0.0)));
        [(0.0, 0.0)]
            .into_iter()
            .chain(points.filter(|(_, excess)| excess.is_finite()))
    };
    let highest = (0..policies.len())
        .flat_map(line)
        .map(|(_, excess)| excess)
        .fold(0.0, f64::max);
    let mut chart = ChartBuilder::on(area)
        .margin_top(TITLE_HEIGHT)
        .margin_right(RIGHT)
        .y_label_area_size(LEFT)
        .x_label_area_size(48)
        .build_cartesian_2d(
            0.0..history.steps() as f64,
            0.0..if highest > 1e-30 { highest * 1.03 } else { 1.0 },
        )?;
    chart
        .configure_mesh()
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 15))
        .x_labels(history.steps().min(7) as usize + 1)
        .x_label_formatter(&|step| figure(*step, 3))
        .y_labels(8)
        .x_desc("step")
        .y_label_formatter(&|cost| figure(*cost, 3))
        .draw()?;
    // The first policy is drawn last, on top.
    for (policy, (name, over_optimum)) in policies.iter().enumerate().rev() {
        let colour = POLICY_COLOURS[policy % POLICY_COLOURS.len()];
        chart.draw_series(LineSeries::new(line(policy), colour.stroke_width(2)))?;
        let text = over_optimum.map_or(name.to_string(), |ratio| format!("{name}, {ratio:.3}×"));
        key(area, policy, colour, &text)?;
    }
    Ok(())
}
