mod examples;
mod limits;
mod random;
mod substitution;
mod theorems;
