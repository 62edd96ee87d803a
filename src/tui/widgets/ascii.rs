//! ASCII for the console's own symbols, on a terminal that cannot show them.

pub fn stand_in_for(symbol: &str) -> Option<&'static str> {
    let plain = match symbol {
        "─" => "-",
        "━" => "=",
        "│" | "┃" => "|",
        "┬" | "┌" | "┐" | "└" | "┘" | "┏" | "┓" | "┗" | "┛" => "+",
        "▸" | "›" | "→" => ">",
        "‹" => "<",
        "●" => "N",
        "⚠" => "W",
        "✗" => "x",
        "✎" => "n",
        "·" => "-",
        "…" => "~",
        "↓" => "v",
        "↑" => "^",
        "▁" | "▂" => ".",
        "▃" | "▄" | "▅" => ":",
        "▆" | "▇" | "█" => "#",
        _ => return None,
    };
    Some(plain)
}
