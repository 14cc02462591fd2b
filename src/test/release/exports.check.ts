import {programOf} from "../../../scripts/compile.ts";
import {test} from "../support/leaks.ts";
import {releases, today} from "./builds.ts";
import {breakingChanges} from "./types/breaking-changes.ts";

/** The changes that docs/upgrading.md allows, beside new exports and optional fields. */
const ALLOWED = {
  growingUnions: ["RpcErrorCode", "Frame"],
  madeByLibrary: [
    "Service",
    "Model.CreateServiceReturn",
    "Action",
    "Marker",
    "Context",
    "Events",
    "EventMarker",
    "PlannedCall",
  ],
};

for (const release of releases) {
  test(`every value that ${release.name} exported is still there at run time`, async (t) => {
    for (const specifier of release.specifiers) {
      const [old, current] = await Promise.all([release, today].map((build) => build.load(specifier as never)));
      t.deepEqual(
        Object.keys(old!).filter((name) => !(name in current!)),
        [],
        specifier,
      );
    }
  });

  test(`every name that ${release.name} exported is still declared, with a compatible type`, (t) => {
    const entries = release.specifiers.map((name) => ({
      name,
      old: release.declarationsOf(name),
      current: today.declarationsOf(name),
    }));
    const program = programOf(
      new Map(),
      entries.flatMap(({old, current}) => [old, current]),
    );
    t.deepEqual(breakingChanges(program, entries, ALLOWED), []);
  });
}
