use ordelf_session::{Control, Outcome, Session, Settings, Text};

/// Four files that use every kind of state that a session keeps. Only the last is trusted.
pub fn development() -> Vec<Text> {
    let files = include_str!("development.elf").split("% FILE\n").map(Text::new);
    files.enumerate().map(|(number, text)| Text { is_trusted: number == 3, ..text }).collect()
}

pub fn resumable(jobs: usize) -> Settings {
    let (search_steps, echo, marks_each_declaration) = (10_000, true, true);
    Settings { jobs, search_steps, echo, marks_each_declaration, ..Settings::default() }
}

/// The outcome of a session that has never gone back.
pub fn fresh(settings: &Settings, texts: &[Text]) -> Outcome {
    let settings = Settings { jobs: 1, marks_each_declaration: false, ..settings.clone() };
    Session::new(settings).extend(texts, &Control::default())
}

/// All of an outcome that must not depend on how the session came to its texts.
pub fn shown(outcome: &Outcome) -> String {
    format!("{:#?}", Outcome { rechecked: 0, ..outcome.clone() })
}

pub fn codes(outcome: &Outcome) -> Vec<&'static str> {
    outcome.findings.iter().map(|reported| reported.finding.code.name()).collect()
}
