/**
 * Collects the items of one moment for a single call of `run`. Their callers share one promise, which costs
 * a redirect far less than a DataLoader's promise for each.
 */
export function gather<Item, Result>(
  run: (items: Item[]) => Result | Promise<Result>,
  schedule: (callback: () => void) => unknown,
): (item: Item) => Promise<Result> {
  let open: { items: Item[]; result: Promise<Result> } | undefined;
  return (item) => {
    if (!open) {
      const items: Item[] = [];
      const result = new Promise<void>((resolve) => schedule(resolve)).then(() => {
        open = undefined;
        return run(items);
      });
      open = { items, result };
    }
    open.items.push(item);
    return open.result;
  };
}
