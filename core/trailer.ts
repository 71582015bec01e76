/** A piece of a trailer's template. */
export type TrailerPart =
  | { kind: 'text'; text: string }
  | { kind: 'anything' }
  | { kind: 'rows' }
  | { kind: 'sum'; column: string };

export function trailerParts(template: string): TrailerPart[] {
  return template
    .trim()
    .split(/(\*+|\{rows\}|\{sum:[^{}]+\})/)
    .flatMap((piece, at): TrailerPart[] => {
      if (at % 2 === 0) return piece ? [{ kind: 'text', text: piece }] : [];
      if (piece[0] === '*') return [{ kind: 'anything' }];
      if (piece === '{rows}') return [{ kind: 'rows' }];
      return [{ kind: 'sum', column: piece.slice('{sum:'.length, -1).trim() }];
    });
}

export function isTrailerTemplate(template: string): boolean {
  const parts = trailerParts(template);
  const isFigure = (part?: TrailerPart): boolean => part?.kind === 'rows' || part?.kind === 'sum';
  return (
    parts.length > 0 &&
    parts.every((part, at) =>
      part.kind === 'text'
        ? !/\{[\w :]*\}|\{\s*(?:rows|sum)|[\r\n]/i.test(part.text)
        : !(isFigure(part) && isFigure(parts[at + 1])),
    )
  );
}
