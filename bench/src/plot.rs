//! Time against length, as SVG with a logarithmic time axis.

const SERIES: [(&str, &str); 2] = [("without features", "#0b5cad"), ("with features", "#c2410c")];

pub fn draw(series: &[Vec<(usize, f64)>; 2]) -> String {
    let x = |tokens: usize| 70.0 + tokens as f64 * 15.0;
    let y = |seconds: f64| 30.0 - seconds.log10() * 60.0;
    let mut svg = r#"<svg xmlns="http://www.w3.org/2000/svg" width="620" height="385" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
<text x="70" y="18" font-weight="bold">XTAG English: time to parse and count one sentence</text>
<text x="330" y="375" text-anchor="middle">tokens</text>
"#
    .to_owned();
    for (seconds, label) in
        [(1.0, "1 s"), (0.1, "100 ms"), (0.01, "10 ms"), (1e-3, "1 ms"), (1e-4, "100 µs"), (1e-5, "10 µs")]
    {
        svg += &format!(
            "<path d=\"M70 {0:.0}H600\" stroke=\"#ddd\"/><text x=\"62\" y=\"{0:.0}\" dy=\"4\" text-anchor=\"end\">{label}</text>\n",
            y(seconds)
        );
    }
    svg.extend((0..=35).step_by(5).map(|tokens| {
        format!("<text x=\"{}\" y=\"355\" text-anchor=\"middle\">{tokens}</text>\n", x(tokens))
    }));
    for (index, (points, (name, color))) in series.iter().zip(SERIES).enumerate() {
        svg += &format!(
            "<g fill=\"{color}\"><text x=\"470\" y=\"{}\">● {name}</text><g opacity=\"0.55\">\n",
            315 - index * 18
        );
        let shift = index as f64 * 5.0 - 2.5;
        svg.extend(points.iter().map(|&(tokens, time)| {
            format!("<circle cx=\"{:.0}\" cy=\"{:.0}\" r=\"2.5\"/>", x(tokens) + shift, y(time))
        }));
        svg += "\n</g></g>\n";
    }
    svg + "</svg>\n"
}
