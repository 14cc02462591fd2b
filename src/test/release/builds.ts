import {folderOfRelease, RELEASED_COMMITS} from "../../../scripts/releases.ts";
import {Build} from "./build.ts";

/** What is in dist/. An import of the package's name gives the source instead. */
export const today = new Build(".", "today");

export const releases = RELEASED_COMMITS.map((commit) => new Build(folderOfRelease(commit), commit.slice(0, 7)));

/** Each release with today's build, both ways round. */
export const pairings = releases.flatMap((release) => [
  {release, near: today, far: release},
  {release, near: release, far: today},
]);
