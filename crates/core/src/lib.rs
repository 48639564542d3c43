//! Ordered lambda terms, their values and their evaluator.
