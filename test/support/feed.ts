/** A reader of the feed of clicks, which keeps its cursor. */
export function followFeed(api, query = {}, options = {}) {
  const reader = {
    api,
    all: [],
    cursor: undefined,
    /** Reads until there is nothing new, or for at most so many pages. */
    async readNew(pages = Infinity) {
      const known = reader.all.length;
      for (let before = null; before !== reader.cursor && pages-- > 0;) {
        before = reader.cursor;
        const parameters = new URLSearchParams({ ...query, ...(before && { cursor: before }) });
        const { status, body, text } = await reader.api.get(
          `/v2/clicks/feed?${parameters}`,
          options,
        );
        if (status !== 200) throw new Error(`The feed answered ${status}: ${text}`);
        reader.all.push(...body.items);
        reader.cursor = body.next_cursor;
      }
      return reader.all.slice(known);
    },
  };
  return reader;
}
