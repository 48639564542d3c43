mod depth;
mod evaluation;
