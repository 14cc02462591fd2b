/**
 * Starts and warms each subject, and then lets them take turns, so that a slow spell of the machine falls on all.
 * Resolves to each subject's samples, in the order of `starts`.
 */
export async function interleave(starts, {rounds, roundMs, warmUpMs}) {
  const subjects = [];
  try {
    for (const start of starts) subjects.push(await start());
    for (const subject of subjects) await subject.measure({ms: warmUpMs});

    const samples = subjects.map(() => []);
    for (let round = 0; round < rounds; round++) {
      for (let turn = 0; turn < subjects.length; turn++) {
        const index = (round + turn) % subjects.length;
        samples[index].push(await subjects[index].measure({ms: roundMs}));
      }
    }
    return samples;
  } finally {
    await Promise.all(subjects.map((subject) => subject.stop()));
  }
}

/** The median of some samples, with their quartiles, the lowest and the highest. */
export function summarize(samples) {
  const sorted = samples.toSorted((a, b) => a - b);
  const [min, lower, median, upper, max] = [0, 0.25, 0.5, 0.75, 1].map((share) => {
    const at = (sorted.length - 1) * share;
    return sorted[Math.floor(at)] * (1 - (at % 1)) + sorted[Math.ceil(at)] * (at % 1);
  });
  return {min, lower, median, upper, max};
}

/** Summarizes the ratio of two subjects in each round, which a slow spell changes less than either's own samples. */
export function summarizeRatios(samples, others) {
  return summarize(samples.map((sample, round) => sample / others[round]));
}
