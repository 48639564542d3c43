// The module must give the native verdict, and certify as many claims, on the cases of a corpus.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { check, checkNatively, compile, gather, setting } from "./node";

for (const tier of ["types", "meta", "theorems"]) {
  test(`the module agrees with the program on ${tier}`, async () => {
    test.setTimeout(900_000);
    const [module, corpus] = [await compile(), setting("CORPUS")];
    const rows = readFileSync(join(corpus, "cases.tsv"), "utf8")
      .split("\n")
      .map((it) => it.split("\t"));
    const cases = rows.filter((row) => row[0] === tier);
    expect(cases).not.toEqual([]);
    const differences = [];
    for (const [, name = "", , flag] of cases) {
      const [entry, typesOnly] = [join(corpus, name), tier === "types"];
      const native = checkNatively(
        entry,
        [flag ?? "", typesOnly ? "--types-only" : ""].filter(Boolean),
      );
      const here = await check(module, gather(entry), {
        typesOnly,
        unsafe: flag === "--unsafe",
      }).then(({ verdict, certified }) => ({ verdict, certified }), String);
      if (JSON.stringify(here) !== JSON.stringify(native)) differences.push({ name, native, here });
    }
    console.log(`${tier}: ${cases.length - differences.length} of ${cases.length} agree.`);
    expect(differences).toEqual([]);
  });
}
