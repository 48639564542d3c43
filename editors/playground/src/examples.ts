// The examples, and the tutorial's steps.

import holes from "../examples/holes.elf?raw";
import missingCase from "../examples/missing-case.elf?raw";
import queries from "../examples/queries.elf?raw";
import type { Step } from "../tutorial";
import { newProject, type Project } from "./project";

declare const TUTORIAL_STEPS: Step[];

export const TUTORIAL = TUTORIAL_STEPS;

const typeSafety = import.meta.glob<string>("../../../testdata/type-safety/*", {
  query: "?raw",
  import: "default",
  eager: true,
});

export function firstExample(): Project {
  return newProject("A missing case", [["plus.elf", missingCase]]);
}

export function examples(): Project[] {
  const files = Object.entries(typeSafety).map(([path, text]): [string, string] => [
    path.replace(/.*\//, ""),
    text,
  ]);
  return [
    firstExample(),
    newProject("Holes and goals", [["logic.elf", holes]]),
    newProject("Queries", [["lists.elf", queries]]),
    newProject("Type safety", files, "preservation.elf"),
  ];
}
