// Figures laid out for a terminal.

export const fixed = (value: number | null | undefined): string =>
  value == null || Number.isNaN(value) ? '-' : value.toFixed(3);

/** The first column to the left, and the others to the right. */
export function alignedRows(rows: string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const aligned = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(aligned).join('  ')).join('\n');
}

export function labelledLines(values: Record<string, string>): string {
  const width = Math.max(...Object.keys(values).map((label) => label.length));
  return Object.entries(values)
    .map(([label, value]) => `${label.padEnd(width)}  ${value}`)
    .join('\n');
}
