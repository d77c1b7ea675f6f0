export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]

export function printTable(heads, rows) {
  const lines = [heads, heads.map(() => '---'), ...rows]
  const widths = heads.map((_, column) => Math.max(...lines.map((line) => line[column].length)))
  console.log(
    `\n${lines.map((line) => `| ${line.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`).join('\n')}`,
  )
}
