/** Repeats `lap`, which resolves to the number of operations that it did, for at least `ms`. Gives their count and rate. */
export async function repeat(lap, ms) {
  const start = performance.now();
  let operations = 0;
  let elapsed;
  do {
    operations += await lap();
    elapsed = performance.now() - start;
  } while (elapsed < ms);
  return {operations, rate: (operations / elapsed) * 1000};
}

/** Operations a second. */
export async function rateOf(lap, ms) {
  return (await repeat(lap, ms)).rate;
}
