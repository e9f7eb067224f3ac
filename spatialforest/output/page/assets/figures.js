/* A table's cell as a reader sees it, by the rule of core/wording.py: whole from 100 up, and three digits below. */
function written({ numeric, signed, exact }, value) {
  if (!numeric || value === null) return value ?? "";
  const size = Math.abs(value), sign = value < 0 ? "−" : signed && value > 0 ? "+" : "";
  if (size >= (exact ? 1000 : 100)) return sign + size.toLocaleString("en", { maximumFractionDigits: 0 });
  const brief = Number((exact ? size : Number(size.toFixed(6))).toPrecision(exact ? 4 : 3));
  return brief ? sign + brief : "0";
}
