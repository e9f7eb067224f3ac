/* Saves some rows of a table. A spreadsheet would run text that starts like a formula, so that gets an apostrophe. */
function saveCsv(name, columns, rows) {
  const quoted = (text) => `"${text.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
  const cell = (value) => (typeof value === "string" ? quoted(value) : value ?? "");
  const lines = [columns.map(({ title }) => quoted(title)), ...rows.map((row) => columns.map(({ cells }) => cell(cells[row])))];
  const text = `\ufeff${lines.map((line) => line.join(",")).join("\r\n")}\r\n`; // the mark tells Excel that it is UTF-8
  Object.assign(add(null, "a"), { href: `data:text/csv;charset=utf-8,${encodeURIComponent(text)}`, download: `${name}.csv` }).click();
}
