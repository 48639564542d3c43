//! The parameters of `set` and `get`.

use ordelf_catalog::Style;

#[derive(Clone, Copy)]
enum Sort {
    Natural,
    /// A natural number, or `*` for none.
    Limit,
    OneOf(&'static [&'static str]),
}

const BOOLEAN: Sort = Sort::OneOf(&["true", "false"]);

/// Each with its first value, and what it does if it is more than remembered.
const PARAMETERS: [(&str, Sort, &str, &str); 18] = [
    ("chatter", Sort::Natural, "3", "1 names the files, 3 echoes declarations and answers"),
    ("unsafe", BOOLEAN, "false", "allow %trustme, %thaw and %assert"),
    ("autoFreeze", BOOLEAN, "true", "must stay true"),
    ("Print.implicit", BOOLEAN, "false", "print implicit arguments"),
    ("Print.depth", Sort::Limit, "*", "print %% for what lies deeper"),
    ("Print.length", Sort::Limit, "*", "print ... for further arguments"),
    ("Print.indent", Sort::Natural, "3", "the indentation of a continued line"),
    ("Print.width", Sort::Natural, "80", "where lines are broken"),
    ("doubleCheck", BOOLEAN, "false", ""),
    ("Trace.detail", Sort::Natural, "1", ""),
    ("Compile.optimize", Sort::OneOf(&["No", "LinearHeads", "Indexing"]), "LinearHeads", ""),
    ("Recon.trace", BOOLEAN, "false", ""),
    ("Recon.traceMode", Sort::OneOf(&["Progressive", "Omniscient"]), "Omniscient", ""),
    ("Prover.strategy", Sort::OneOf(&["FRS", "RFS"]), "FRS", ""),
    ("Prover.maxSplit", Sort::Natural, "2", ""),
    ("Prover.maxRecurse", Sort::Natural, "10", ""),
    (
        "Table.strategy",
        Sort::OneOf(&["Variant", "Subsumption"]),
        "Variant",
        "which tables a goal may use",
    ),
    ("Table.strengthen", BOOLEAN, "false", ""),
];

/// Written out, a term with abbreviations can be exponentially longer than its text.
const LONGEST_TERM: usize = 1 << 24;

/// The values, each as `get` prints it.
pub(super) struct Parameters([String; PARAMETERS.len()]);

impl Sort {
    fn read(self, word: &str) -> Option<String> {
        match self {
            Sort::Limit if word == "*" => Some(word.to_owned()),
            Sort::Natural | Sort::Limit => {
                let number = word.parse::<u32>().ok().filter(|_| !word.starts_with('+'));
                number.map(|number| number.to_string())
            }
            Sort::OneOf(words) => words.contains(&word).then(|| word.to_owned()),
        }
    }

    fn spelling(self) -> String {
        match self {
            Sort::Natural => "NUMBER".to_owned(),
            Sort::Limit => "NUMBER|*".to_owned(),
            Sort::OneOf(words) => words.join("|"),
        }
    }
}

fn position(name: &str) -> Result<usize, String> {
    let position = PARAMETERS.iter().position(|parameter| parameter.0 == name);
    position.ok_or_else(|| format!("there is no parameter `{name}`; `help` lists them"))
}

pub(super) fn help() -> impl Iterator<Item = (String, &'static str)> {
    PARAMETERS.into_iter().map(|(name, sort, _, effect)| {
        (
            format!("{name} {}", sort.spelling()),
            if effect.is_empty() { "remembered" } else { effect },
        )
    })
}

impl Parameters {
    pub fn new(is_unsafe: bool) -> Parameters {
        Parameters(PARAMETERS.map(|(name, _, first, _)| match name {
            "unsafe" => is_unsafe.to_string(),
            _ => first.to_owned(),
        }))
    }

    pub fn get(&self, name: &str) -> Result<&str, String> {
        Ok(&self.0[position(name)?])
    }

    pub fn set(&mut self, name: &str, word: &str) -> Result<(), String> {
        let at = position(name)?;
        let sort = PARAMETERS[at].1;
        let value = sort.read(word).ok_or_else(|| format!("`{name}` takes {}", sort.spelling()))?;
        if (name, word) == ("autoFreeze", "false") {
            return Err("ordelf does not support `autoFreeze false`: a theorem holds only while \
                        its families are frozen; see `%thaw`"
                .to_owned());
        }
        self.0[at] = value;
        Ok(())
    }

    /// A limit of `*` is the greatest number.
    pub fn number(&self, name: &str) -> usize {
        self.get(name).ok().and_then(|value| value.parse().ok()).unwrap_or(usize::MAX)
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name) == Ok("true")
    }

    pub fn uses_subsumption(&self) -> bool {
        self.get("Table.strategy") == Ok("Subsumption")
    }

    pub fn echoes(&self) -> bool {
        self.number("chatter") >= 3
    }

    pub fn style(&self) -> Style {
        let mut style = Style::WHOLE;
        (style.imitates_twelf, style.room) = (true, LONGEST_TERM);
        style.shows_implicit = self.is_on("Print.implicit");
        (style.depth, style.length) = (self.number("Print.depth"), self.number("Print.length"));
        style.layout = Some(super::printing::answer_layout(self));
        style
    }
}
