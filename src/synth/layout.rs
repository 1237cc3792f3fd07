//! Lays an expression of the lens language out over lines.

const WIDTH: usize = 100;
const INDENT: usize = 2;

/// How tightly an expression holds together, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Grip {
    Loose,
    /// A chain of `.`, `~`, `&` or `-`.
    Infix,
    /// `a <=> b`.
    Piece,
    Application,
    Repetition,
    Atom,
}

#[derive(Clone, Debug)]
enum Shape {
    Text(String),
    /// Operands with an operator between them, which begins each line if they take several.
    Chain(&'static str, Vec<Code>),
    Around(String, Box<Code>, String),
    /// Local definitions, each on lines of its own, and what uses them.
    Let(Vec<(String, Code)>, Box<Code>),
}

#[derive(Clone, Debug)]
pub(super) struct Code {
    grip: Grip,
    shape: Shape,
    /// On one line.
    width: usize,
}

impl Code {
    pub fn atom(text: impl Into<String>) -> Self {
        let text = text.into();
        Self {
            grip: Grip::Atom,
            width: text.chars().count(),
            shape: Shape::Text(text),
        }
    }

    /// `operands` are bracketed if they hold less tightly than `least`.
    pub fn chain(
        grip: Grip,
        operator: &'static str,
        least: Grip,
        operands: impl IntoIterator<Item = Self>,
    ) -> Self {
        let operands: Vec<_> = operands.into_iter().collect();
        let operands: Vec<_> = match <[Self; 1]>::try_from(operands) {
            Ok([only]) => return only,
            Err(operands) => operands.into_iter().map(|it| it.at_least(least)).collect(),
        };
        let widths = operands.iter().map(|it| it.width + operator.len() + 2);
        Self {
            grip,
            width: widths.sum(),
            shape: Shape::Chain(operator, operands),
        }
    }

    pub fn concat(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::chain(Grip::Infix, ".", Grip::Piece, parts)
    }

    pub fn union(branches: impl IntoIterator<Item = Self>) -> Self {
        Self::chain(Grip::Loose, "|", Grip::Infix, branches)
    }

    /// Parts in which the `i`th goes to the place in the view that is `i`th in `places`.
    pub fn permuted(function: &str, parts: Vec<Self>, places: &[usize]) -> Self {
        if places.is_sorted_by(|a, b| a > b) {
            return Self::chain(Grip::Infix, "~", Grip::Application, parts);
        }
        let places: Vec<_> = places.iter().map(usize::to_string).collect();
        let start = format!("{function} #{{int}}[{}] #{{lens}}[", places.join("; "));
        let parts = Self::chain(Grip::Loose, ";", Grip::Infix, parts);
        parts.around(Grip::Application, start, "]")
    }

    pub fn call(function: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        let arguments = arguments
            .into_iter()
            .map(|it| it.at_least(Grip::Repetition));
        let arguments = Self::chain(Grip::Loose, "", Grip::Loose, arguments);
        arguments.around(Grip::Application, format!("{function} "), "")
    }

    pub fn repeated(self, min: u32, max: Option<u32>) -> Self {
        let mark = match (min, max) {
            (0, None) => "*".to_owned(),
            (1, None) => "+".to_owned(),
            (0, Some(1)) => "?".to_owned(),
            (_, None) => format!("{{{min},}}"),
            (_, Some(max)) if max == min => format!("{{{min}}}"),
            (_, Some(max)) => format!("{{{min},{max}}}"),
        };
        self.at_least(Grip::Atom).around(Grip::Repetition, "", mark)
    }

    pub fn around(self, grip: Grip, start: impl Into<String>, end: impl Into<String>) -> Self {
        let (start, end) = (start.into(), end.into());
        Self {
            grip,
            width: start.len() + self.width + end.len(),
            shape: Shape::Around(start, Box::new(self), end),
        }
    }

    pub fn with_definitions(self, definitions: Vec<(String, Self)>) -> Self {
        if definitions.is_empty() {
            return self;
        }
        Self {
            grip: Grip::Loose,
            width: WIDTH,
            shape: Shape::Let(definitions, Box::new(self)),
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn at_least(self, grip: Grip) -> Self {
        if self.grip >= grip {
            return self;
        }
        self.around(Grip::Atom, "(", ")")
    }

    /// Adds the code to `out`. Further lines are indented by at least `indent`.
    pub fn write(&self, indent: usize, out: &mut String) {
        let column = out
            .rsplit('\n')
            .next()
            .map_or(0, |line| line.chars().count());
        let fits = column + self.width <= WIDTH;
        let break_line = |out: &mut String, indent: usize| {
            out.push('\n');
            out.extend(std::iter::repeat_n(' ', indent));
        };
        match &self.shape {
            Shape::Text(text) => out.push_str(text),
            Shape::Chain(operator, operands) => {
                // Short alternatives fill their lines, as the members of a class would.
                let fills = *operator != "~" && operands.iter().all(|it| it.width < WIDTH / 3);
                for (index, operand) in operands.iter().enumerate() {
                    let line = out.len() - out.rfind('\n').map_or(0, |end| end + 1);
                    let is_full = line + operator.len() + 2 + operand.width > WIDTH;
                    let breaks = !fits && (is_full || !(fills || matches!(*operator, "." | "")));
                    match (index, *operator) {
                        (0, _) => {}
                        (_, ";") if breaks => {
                            out.push(';');
                            break_line(out, indent);
                        }
                        (_, ";") => out.push_str("; "),
                        _ => {
                            let indent = indent + INDENT * usize::from(operator.is_empty());
                            if breaks {
                                break_line(out, indent)
                            } else {
                                out.push(' ')
                            }
                            out.extend([*operator, if operator.is_empty() { "" } else { " " }]);
                        }
                    }
                    // What continues an operand stands further in than the operators between them.
                    let is_chain = matches!(operand.shape, Shape::Chain(..));
                    operand.write(indent + INDENT * usize::from(is_chain), out);
                }
            }
            Shape::Let(definitions, body) => {
                for (name, value) in definitions {
                    out.extend(["let ", name, " ="]);
                    if indent + name.len() + value.width + "let  =  in".len() > WIDTH {
                        break_line(out, indent + INDENT);
                    } else {
                        out.push(' ');
                    }
                    value.write(indent + INDENT, out);
                    out.push_str(" in");
                    break_line(out, indent);
                }
                body.write(indent, out);
            }
            Shape::Around(start, inner, end) => {
                out.push_str(start);
                let is_bracket = !start.is_empty() && !end.is_empty();
                inner.write(
                    (indent + INDENT * usize::from(is_bracket)).min(WIDTH / 2),
                    out,
                );
                // `*)` would close a comment.
                if out.ends_with('*') && end.starts_with(')') {
                    out.push(' ');
                }
                out.push_str(end);
            }
        }
    }

    /// The code as it should stand after `lead` on one line, or else on the lines below it.
    pub fn after(&self, lead: &str) -> String {
        let indent = INDENT + lead.len() - lead.trim_start().len();
        let mut out = lead.to_owned();
        if lead.chars().count() + self.width > WIDTH && lead.trim_end().ends_with('=') {
            out = format!("{}\n{}", lead.trim_end(), " ".repeat(indent));
        }
        self.write(indent, &mut out);
        out
    }
}
