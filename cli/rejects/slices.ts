const sliceLength = 64 * 1024;

/** Cuts text between its characters. Escaping a long text at once takes many times its size. */
export function* slices(text: string): Iterable<string> {
  for (let start = 0; start < text.length; ) {
    let end = start + sliceLength;
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    yield text.slice(start, end);
    start = end;
  }
}
