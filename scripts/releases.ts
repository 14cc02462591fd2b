/** The released commits, oldest first. `npm run check:release` holds today's build against each of them. */
export const RELEASED_COMMITS: readonly string[] = [
  "6dd7c9682f983642d936891f4bbba20669bafedb", // 0.1.0
];

/** Where a released commit's files are, with its build in dist/. */
export const folderOfRelease = (commit: string): string => `.tmp/releases/${commit.slice(0, 7)}`;
