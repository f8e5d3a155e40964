/**
 * Maps a stream with up to `width` items under way, and yields the outcomes in the stream's order. It yields as soon as
 * the next outcome is there, even while the source is waiting for input. A source's error comes after what preceded it.
 */
export async function* mapInOrder<In, Out>(
  source: Iterable<In> | AsyncIterable<In>,
  width: number,
  map: (item: In) => Promise<Out>,
): AsyncGenerator<Out, void> {
  const underWay: Promise<Out>[] = [];
  let ended = false;
  let abandoned = false;
  let onAdded: (() => void) | undefined;
  let onRoom: (() => void) | undefined;

  const feed = async (): Promise<void> => {
    for await (const item of source) {
      if (abandoned) return;
      const outcome = map(item);
      // It is awaited in its turn; until then its failure must not count as unhandled.
      outcome.catch(() => {});
      underWay.push(outcome);
      onAdded?.();
      if (underWay.length >= width) await new Promise<void>((resolve) => (onRoom = resolve));
      if (abandoned) return;
    }
  };
  const end = (): void => {
    ended = true;
    onAdded?.();
  };
  const feeding = feed();
  feeding.then(end, end);

  try {
    while (underWay.length > 0 || !ended) {
      if (underWay.length === 0) await new Promise<void>((resolve) => (onAdded = resolve));
      else {
        const outcome = await underWay[0];
        void underWay.shift();
        onRoom?.();
        yield outcome;
      }
    }
    await feeding;
  } finally {
    abandoned = true;
    onRoom?.();
  }
}
